package flow

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/mesh"
)

// slidingNode is a node on slip walls, or on an outflow that is parallel.
type slidingNode struct {
	node      int32
	projector [3]mesh.Point // onto the directions that are free
}

// sharpEdge is the square of the tangent of half the angle, here 35 degrees,
// from which two facets make an edge and not a bend.
const sharpEdge = 0.1

// findSliding makes the projectors of the nodes that nothing holds. The
// directions that the facets at a node forbid are summed as a tensor, whose
// large eigenvalues tell a face from an edge from a corner. Collective.
func (b *boundary) findSliding(s *Solver, holder []float64) {
	slipFacets, slips := s.problem.facets(ofKind(Slip))
	parallelFacets, parallels := s.problem.facets(func(c Condition) bool { return c.Kind == Outflow && c.Parallel })
	if !slips && !parallels {
		return
	}
	slip := s.quadrature.Facets(slipFacets)
	forbidden := make([]*fem.Field, s.dim)
	for c := range forbidden {
		forbidden[c] = s.newVelocity()
	}
	sumDirections(forbidden, slip, 0, 1)
	sumDirections(forbidden, s.quadrature.Facets(parallelFacets), 1, -1)
	for _, row := range forbidden {
		accumulate(row)
	}
	// With this normal no mass crosses the wall (Engelman, Sani and Gresho).
	normals, areas := s.newVelocity(), s.Velocity.Space.NewField(1)
	slip.Assemble(func(b *fem.Batch) {
		b.Integrate(normals, b.Normal, fem.Tensor{})
		b.Scatter(areas, fem.Vector{squares(b, areas.Space, b.Uniform(1))})
	}, normals, areas)
	normals.Update()
	areas.Update()

	bends := false
	tensor, vectors := mat.NewSymDense(s.dim, nil), &mat.Dense{}
	for node := range int32(len(holder)) {
		for c, row := range forbidden {
			for d, value := range row.Values[int(node)*s.dim:][:c+1] {
				tensor.SetSym(c, d, value)
			}
		}
		var eigen mat.EigenSym
		if holder[node] > 0 || tensor.Trace() == 0 || !eigen.Factorize(tensor, true) {
			continue
		}
		eigen.VectorsTo(vectors)
		values := eigen.Values(nil)
		var held []mesh.Point
		for k, value := range values {
			if share := value / values[s.dim-1]; share < sharpEdge {
				bends = bends || share > 1e-12
				continue
			}
			held = append(held, mesh.Point{})
			mat.Col(held[len(held)-1][:s.dim], k, vectors)
		}
		n := valueAt(normals, node)
		if size := math.Sqrt(dot(n, n)); len(held) == 1 && size > 0.1*areas.Values[node] && math.Abs(dot(n, held[0])) > 0.9*size {
			held[0] = mesh.Point{n[0] / size, n[1] / size, n[2] / size}
		}
		b.sliding = append(b.sliding, slidingNode{node, projectorAcross(held)})
	}
	if comm.Any(s.comm, bends && slips) {
		b.curvedSlip = slip
	}
}

// sumDirections adds identity I + factor n n' to each node of each facet.
func sumDirections(rows []*fem.Field, facets *fem.Domain, identity, factor float64) {
	space := rows[0].Space
	facets.Each(func(b *fem.Batch) {
		var normals fem.Vector
		for d := range rows {
			normals[d] = squares(b, space, b.Normal[d])
		}
		sizes := b.Volumes()
		for k, node := range b.Nodes(space) {
			var n mesh.Point
			for d := range rows {
				n[d] = normals[d][k]
			}
			square := dot(n, n)
			if size := sizes[k%b.Lanes]; square <= 1e-16*size*size {
				continue // the node is not on the facet
			}
			for c, row := range rows {
				row.Values[int(node)*b.Dim+c] += identity
				for d := range rows {
					row.Values[int(node)*b.Dim+d] += factor * n[c] * n[d] / square
				}
			}
		}
	})
}

// projectorAcross returns the projector that removes orthonormal directions.
func projectorAcross(directions []mesh.Point) (p [3]mesh.Point) {
	for c := range p {
		p[c][c] = 1
		for _, n := range directions {
			for d := range n {
				p[c][d] -= n[c] * n[d]
			}
		}
	}
	return p
}

// addShear adds to y the term that turns the natural condition of the
// Laplacian, no normal derivative, into no shear stress. It vanishes on flat
// walls. Collective.
func (b *boundary) addShear(y, u *fem.Field, viscosity float64) {
	if b.curvedSlip == nil || viscosity == 0 {
		return
	}
	b.curvedSlip.Add(func(b *fem.Batch) {
		_, du := b.Gradients(u)
		var traction fem.Vector
		for c := range b.Dim {
			traction[c] = b.Scale(viscosity, b.Dot(b.Normal, fem.Vector{du[0][c], du[1][c], du[2][c]}))
		}
		b.Integrate(y, traction, fem.Tensor{})
	}, y)
}
