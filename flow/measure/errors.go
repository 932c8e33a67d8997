package measure

import (
	"math"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
)

// Errors compares a flow with an exact solution.
type Errors struct {
	velocity, pressure           *fem.Field
	exactVelocity, exactPressure *fem.Given // nil if unknown
	cells                        *fem.Domain
	sums                         [2]float64
}

// NewErrors prepares to compare the fields with the functions. Either the
// exact velocity or the exact pressure may be nil.
func NewErrors(velocity, pressure *fem.Field, exactVelocity []fem.Function, exactPressure fem.Function) *Errors {
	// The leading term of the error is one degree above the space, and is squared.
	rule := fem.Quadrature{Spaces: []*fem.Space{velocity.Space, pressure.Space}, Degree: 2*velocity.Space.Order + 2}
	e := &Errors{velocity: velocity, pressure: pressure, cells: rule.Cells(nil)}
	if len(exactVelocity) > 0 {
		e.exactVelocity = e.cells.Bind(exactVelocity...)
	}
	if exactPressure != nil {
		e.exactPressure = e.cells.Bind(exactPressure)
	}
	return e
}

// Measure returns the L2 norms of the errors at time t, and zero for a part
// without an exact solution. With removeMeans, each of the two pressures
// counts from its own mean. It does not allocate. Collective.
func (e *Errors) Measure(t float64, removeMeans bool) (velocityL2, pressureL2 float64) {
	var pressure spread
	e.cells.Each(func(b *fem.Batch) {
		if e.exactVelocity != nil {
			gap := difference(b, e.velocity, e.exactVelocity, t)
			velocityL2 += b.Integral(b.Dot(gap, gap))
			b.Release(0)
		}
		if e.exactPressure != nil {
			pressure.add(b, difference(b, e.pressure, e.exactPressure, t)[0])
		}
	})
	c, level := e.velocity.Space.Mesh.Comm, 0.0
	if removeMeans && e.exactPressure != nil {
		e.sums[0], e.sums[1] = pressure.volume*pressure.mean, pressure.volume
		c.ReduceFloats(comm.Sum, e.sums[:])
		level = e.sums[0] / e.sums[1]
	}
	e.sums[0], e.sums[1] = velocityL2, pressure.about(level)
	c.ReduceFloats(comm.Sum, e.sums[:])
	return math.Sqrt(e.sums[0]), math.Sqrt(e.sums[1])
}

func difference(b *fem.Batch, f *fem.Field, exact *fem.Given, t float64) fem.Vector {
	gap := b.Values(f)
	for c, values := range exact.At(b, t) {
		gap[c] = b.Add(gap[c], -1, values)
	}
	return gap
}

// spread is the mean of a function over a volume, and the integral of its
// squared distance from that mean. Unlike a sum of squares, it loses nothing
// to a large mean (Chan et al.).
type spread struct{ volume, mean, squares float64 }

// about returns the integral of the squared distance from a level.
func (s *spread) about(level float64) float64 {
	return s.squares + s.volume*(s.mean-level)*(s.mean-level)
}

// add takes in a batch. It overwrites x.
func (s *spread) add(b *fem.Batch, x fem.Scalar) {
	one := b.Spread(b.Uniform(1))
	part := spread{volume: b.Integral(one)}
	part.mean = b.Integral(x) / part.volume
	x = b.Add(x, -part.mean, one)
	part.squares = b.Integral(b.Mul(x, x))

	volume := s.volume + part.volume
	mean := s.mean + (part.mean-s.mean)*(part.volume/volume)
	*s = spread{volume, mean, s.about(mean) + part.about(mean)}
}
