package fem

import "github.com/nsmpi/nsmpi/mesh"

// Function is a given function of space and time.
type Function interface {
	// Bind returns an evaluator at fixed points, and may keep the slices. It
	// can do ahead whatever does not depend on the time.
	Bind(x, y, z []float64) func(dst []float64, t float64)
	// Constant returns the value, if there is only one.
	Constant() (value float64, ok bool)
	// DependsOnTime reports whether the values may change.
	DependsOnTime() bool
}

// Constant is a Function with one value.
type Constant float64

// Bind implements [Function].
func (c Constant) Bind(_, _, _ []float64) func([]float64, float64) {
	return func(dst []float64, _ float64) {
		for i := range dst {
			dst[i] = float64(c)
		}
	}
}

// Constant implements [Function].
func (c Constant) Constant() (float64, bool) { return float64(c), true }

// DependsOnTime implements [Function].
func (Constant) DependsOnTime() bool { return false }

// Func is a Function written in Go.
type Func func(p mesh.Point, t float64) float64

// Bind implements [Function].
func (f Func) Bind(x, y, z []float64) func([]float64, float64) {
	return func(dst []float64, t float64) {
		for i := range dst {
			dst[i] = f(mesh.Point{x[i], y[i], z[i]}, t)
		}
	}
}

// Constant implements [Function].
func (Func) Constant() (float64, bool) { return 0, false }

// DependsOnTime implements [Function].
func (Func) DependsOnTime() bool { return true }

// BindPoints binds a function to a list of points.
func BindPoints(f Function, points []mesh.Point) func(dst []float64, t float64) {
	var x [3][]float64
	for d := range x {
		x[d] = make([]float64, len(points))
		for i, p := range points {
			x[d][i] = p[d]
		}
	}
	return f.Bind(x[0], x[1], x[2])
}

// Given is up to three functions bound to the quadrature points of a Domain.
type Given struct {
	bound [3][]func([]float64, float64) // by component and batch; nil for zero
}

// Bind prepares to sample functions on the domain. A nil one is zero.
func (d *Domain) Bind(functions ...Function) *Given {
	g := &Given{}
	d.Each(func(b *Batch) {
		var x Vector
		for c, f := range functions {
			if f == nil {
				continue
			}
			if value, ok := f.Constant(); ok {
				if value != 0 {
					g.bound[c] = append(g.bound[c], Constant(value).Bind(nil, nil, nil))
				}
				continue
			}
			if x[0] == nil {
				for k, position := range b.Position() {
					x[k] = make([]float64, b.Len())
					copy(x[k], position)
				}
			}
			g.bound[c] = append(g.bound[c], f.Bind(x[0], x[1], x[2]))
		}
	})
	return g
}

// At samples the functions on a batch of their domain.
func (g *Given) At(b *Batch, t float64) (values Vector) {
	for c, bound := range g.bound {
		if bound != nil {
			values[c] = b.New()
			bound[b.Index](values[c], t)
		}
	}
	return values
}
