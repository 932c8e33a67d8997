package flow

import (
	"math"

	"github.com/nsmpi/nsmpi/fem"
)

// gradient holds du_i/dx_j at a point; in the plane it is padded with zeros.
type gradient = [3][3]float64

// eddyModels gives each model's usual constant C, and its viscosity as a
// multiple of C^power times the square of the node spacing.
var eddyModels = map[string]struct {
	constant, power float64
	viscosity       func(*gradient) float64
}{
	"smagorinsky": {0.17, 2, smagorinsky},
	"wale":        {0.5, 2, wale},
	"vreman":      {0.07, 1, vreman},
}

// eddyViscosity returns the model's viscosity on a batch, or nil without one.
func (s *Solver) eddyViscosity(b *fem.Batch, du *fem.Tensor) fem.Scalar {
	model, ok := eddyModels[s.method.Turbulence]
	if !ok {
		return nil
	}
	eddy, scales, g := b.New(), b.Volumes(), &s.monitor.gradient
	factor := math.Pow(s.method.TurbulenceConstant, model.power) / float64(s.Velocity.Space.Order*s.Velocity.Space.Order)
	for lane, volume := range scales {
		if b.Dim == 3 {
			volume = math.Cbrt(volume * volume)
		}
		scales[lane] = factor * volume
	}
	for k := range eddy {
		for c := range b.Dim {
			for d, derivative := range du[c][:b.Dim] {
				if g[c][d] = 0; derivative != nil {
					g[c][d] = derivative[k]
				}
			}
		}
		eddy[k] = model.viscosity(g)
	}
	return b.Mul(scales, eddy)
}

// symmetricSquare returns S:S for the symmetric part S of g.
func symmetricSquare(g *gradient) float64 {
	xy, xz, yz := g[0][1]+g[1][0], g[0][2]+g[2][0], g[1][2]+g[2][1]
	return g[0][0]*g[0][0] + g[1][1]*g[1][1] + g[2][2]*g[2][2] + (xy*xy+xz*xz+yz*yz)/2
}

// smagorinsky is the model of Mon. Weather Rev. 91 (1963).
func smagorinsky(g *gradient) float64 { return math.Sqrt(2 * symmetricSquare(g)) }

// wale is Nicoud and Ducros's, Flow Turbul. Combust. 62 (1999), eq. 13.
func wale(g *gradient) float64 {
	var square gradient
	for i := range square {
		for j := range square {
			square[i][j] = g[i][0]*g[0][j] + g[i][1]*g[1][j] + g[i][2]*g[2][j]
		}
	}
	third := (square[0][0] + square[1][1] + square[2][2]) / 3
	for i := range square {
		square[i][i] -= third
	}
	s, d := symmetricSquare(g), symmetricSquare(&square)
	root := math.Sqrt(d)
	if denominator := s*s*math.Sqrt(s) + d*math.Sqrt(root); denominator > 0 {
		return d * root / denominator
	}
	return 0
}

// vreman is the model of Phys. Fluids 16 (2004), eq. 5.
func vreman(g *gradient) float64 {
	xx, yy, zz := dot(g[0], g[0]), dot(g[1], g[1]), dot(g[2], g[2])
	xy, xz, yz := dot(g[0], g[1]), dot(g[0], g[2]), dot(g[1], g[2])
	if invariant := xx*yy - xy*xy + xx*zz - xz*xz + yy*zz - yz*yz; invariant > 0 {
		return math.Sqrt(invariant / (xx + yy + zz))
	}
	return 0
}
