package blocks

import (
	"math"

	"github.com/nsmpi/nsmpi/halo"
	"github.com/nsmpi/nsmpi/internal/raw"
	"github.com/nsmpi/nsmpi/internal/simd"
)

// These weights gave the fewest iterations on cavities, cylinders and
// Kovasznay's flow. Half or twice any of them changes little.
const (
	upwinding   = 0.2  // the least viscosity that is smoothed, over speed times spacing
	tauWeight   = 0.05 // tau in the viscous limit, over spacing^2 / viscosity
	finestShare = 0.4  // of tau, in the finest level's smoother
	pivotWeight = 2
)

// Flow describes the equation rate u + wind.grad u - viscosity lap u + grad p.
type Flow struct {
	Rate, Viscosity float64
	Speeds          []float64 // of the wind at the owned nodes; zero where the velocity is fixed
}

// stabilizer adds multiples of a level's Laplacian to its matrix.
type stabilizer struct {
	*level
	dim     int
	weights [][3]float32 // by column: added viscosity, the pressure's tau, and the velocity's diagonal
}

// newStabilizer is collective.
func newStabilizer(l *level, flow Flow, dim int, bottom bool) stabilizer {
	s := stabilizer{l, dim, make([][3]float32, l.a.Cols.Len())}
	weights := raw.Values[float32](raw.Bytes(s.weights))
	for i, volume := range l.volumes {
		k := l.a.Find(int32(i), int32(i))
		stiffness := l.laplacian.Values[k]
		if stiffness <= 0 || volume <= 0 {
			continue
		}
		square := 8. / 3 * volume / stiffness // of the spacing, exactly so on bilinear squares
		upwind := flow.Speeds[i] * math.Sqrt(square)
		added := max(0, upwinding*upwind-flow.Viscosity)
		if bottom {
			added = 0
		}
		weights[3*i] = float32(added)
		weights[3*i+1] = float32(tauWeight * square / (flow.Viscosity + upwind/6 + flow.Rate*square/6))
		weights[3*i+2] = float32((flow.Viscosity+added)*stiffness + flow.Rate*volume/2)
	}
	halo.NewScatterer[float32](l.a.Cols, 3).Update(weights)
	return s
}

// amend adds diffusion to the velocity, and a share of tau's to the pressure.
func (s stabilizer) amend(i int32, row []simd.Block, share float32) *simd.Block {
	columns, couplings := s.laplacian.Row(int(i))
	diagonal := &row[s.a.Find(i, i)-s.a.Starts[i]]
	for k, j := range columns {
		coupling := float32(couplings[k])
		viscous := min(s.weights[i][0], s.weights[j][0]) * coupling
		for d := 0; viscous != 0 && d < s.dim; d++ {
			row[k][d*(Size+1)] += viscous
			diagonal[d*(Size+1)] -= viscous
		}
		pressure := share * (s.weights[i][1] + s.weights[j][1]) / 2 * coupling
		row[k][Pressure*(Size+1)] -= pressure
		diagonal[Pressure*(Size+1)] += pressure
	}
	return diagonal
}

func (s stabilizer) amendCoarse(i int32, row []simd.Block) {
	const regular = 1 + 1e-5 // single precision hides a null space from the pivots
	s.amend(i, row, 1)[Pressure*(Size+1)] *= regular
}

// amendFinest changes only what the smoother sees. A pressure's pivot gains
// what the velocities that are not eliminated before it would have given.
func (s stabilizer) amendFinest(i int32, row []simd.Block) {
	diagonal := s.amend(i, row, finestShare)
	for k, j := range s.a.Columns[s.a.Starts[i]:s.a.Starts[i+1]] {
		if b := row[k][Pressure*Size:]; j > i && s.weights[j][2] > 0 {
			diagonal[Pressure*(Size+1)] -= pivotWeight * (b[0]*b[0] + b[1]*b[1] + b[2]*b[2]) / s.weights[j][2]
		}
	}
}
