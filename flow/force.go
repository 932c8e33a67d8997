package flow

import (
	"math"
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/mesh"
)

// Force measures the force of the fluid on a part of the boundary, over the
// density. It tests the momentum equation with a function that is one there,
// which is far more accurate than a surface integral of gradients.
type Force struct {
	solver *Solver
	marker *fem.Field  // that function
	cells  *fem.Domain // in which it is not zero
	others *fem.Domain // the other exterior facets that it reaches
	force  *fem.Given
	sum    []float64
}

// NewForce returns the Force on this rank's facets and the others'. Collective.
func (s *Solver) NewForce(facets []mesh.Facet) *Force {
	space := s.Velocity.Space
	f := &Force{solver: s, marker: space.NewField(1), sum: make([]float64, 3)}
	own := map[mesh.Facet]bool{}
	for _, facet := range facets {
		own[facet] = true
		for _, node := range space.AppendFacetNodes(nil, facet) {
			f.marker.Values[node] = 1
		}
	}
	f.marker.Combine(math.Max)
	marked := func(node int32) bool { return f.marker.Values[node] > 0 }
	f.cells = s.quadrature.Cells(func(cell int32) bool { return slices.ContainsFunc(space.NodesOf(cell), marked) })
	f.others = s.quadrature.Facets(slices.DeleteFunc(slices.Clone(space.Mesh.Exterior), func(facet mesh.Facet) bool {
		return own[facet] || !slices.ContainsFunc(space.AppendFacetNodes(nil, facet), marked)
	}))
	f.force = f.cells.Bind(s.problem.Force...)
	return f
}

// stress returns the velocity, its gradient, and the flux of momentum.
func (s *Solver) stress(b *fem.Batch) (u fem.Vector, du, stress fem.Tensor) {
	u, du = b.Gradients(s.Velocity)
	var eddy fem.Scalar
	if b.Normal[0] == nil {
		eddy = s.eddyViscosity(b, &du)
	}
	p := b.Values(s.Pressure)[0]
	for c := range b.Dim {
		for d := range b.Dim {
			stress[c][d] = b.AddMul(b.AddMul(b.Scale(s.problem.Viscosity, du[c][d]), eddy, du[c][d]), eddy, du[d][c])
		}
		stress[c][c] = b.Add(stress[c][c], -1, p)
	}
	return u, du, stress
}

// Measure returns the force after the last step. Collective.
func (f *Force) Measure() mesh.Point {
	s := f.solver
	clear(f.sum)
	f.cells.Each(func(b *fem.Batch) {
		v, dv := b.Evaluate(f.marker.Space, b.Gather(f.marker)[0])
		u, du, stress := s.stress(b)
		force, before, earlier := s.drive.add(b, f.force.At(b, s.Time)), b.Values(s.past[0]), b.Values(s.past[1])
		for c := range b.Dim {
			source := b.Add(b.Dot(u, du[c]), -1, force[c])
			for k, level := range [3]fem.Scalar{u[c], before[c], earlier[c]} {
				source = b.Add(source, s.derivative[k], level)
			}
			f.sum[c] -= b.Integral(b.AddDot(b.Mul(source, v), &stress[c], &dv))
		}
	})
	f.others.Each(func(b *fem.Batch) {
		_, _, stress := s.stress(b)
		v := b.Values(f.marker)[0]
		for c := range b.Dim {
			f.sum[c] += b.Integral(b.Mul(b.Dot(b.Normal, stress[c]), v))
		}
	})
	s.comm.ReduceFloats(comm.Sum, f.sum)
	return mesh.Point(f.sum)
}
