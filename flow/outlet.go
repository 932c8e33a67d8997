package flow

import (
	"math"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/mesh"
)

// outlet is all outflow boundaries.
type outlet struct {
	exists bool
	facets *fem.Domain
	nodes  []int32 // of the pressure, ascending

	// pressure is the given one at the nodes, or nil if that is zero.
	pressure *fem.Field
	change   *fem.Field // by the last update
	given    []givenPressure
	varies   bool

	openings []opening
}

type givenPressure struct {
	nodes    []int32
	evaluate func(dst []float64, t float64)
	values   []float64
}

// opening is an owned velocity node, with its share of the outlet.
type opening struct {
	node int32
	area mesh.Point // along the normal
	calm float64    // the inflow that viscosity tames by itself
}

func newOutlet(s *Solver) *outlet {
	facets, _ := s.problem.facets(ofKind(Outflow))
	o := &outlet{exists: comm.Any(s.comm, len(facets) > 0), facets: s.quadrature.Facets(facets)}
	if !o.exists {
		return o
	}
	conditions := s.problem.Conditions
	holder := holders(s.Pressure.Space, conditions, func(i int) int {
		if conditions[i].Kind == Outflow {
			return i + 1
		}
		return 0
	})
	for node, h := range holder {
		if h > 0 {
			o.nodes = append(o.nodes, int32(node))
		}
	}
	for i, c := range conditions {
		if c.Kind != Outflow || c.Pressure == nil {
			continue
		}
		if value, ok := c.Pressure.Constant(); !ok || value != 0 {
			nodes, places := heldBy(holder, i+1, s.Pressure.Space.Points())
			o.given = append(o.given, givenPressure{nodes, fem.BindPoints(c.Pressure, places), make([]float64, len(nodes))})
			o.pressure, o.change = s.newPressure(), s.newPressure()
			o.varies = o.varies || c.Pressure.DependsOnTime()
		}
	}
	o.findOpenings(s)
	return o
}

func (o *outlet) findOpenings(s *Solver) {
	areas := s.newVelocity()
	o.facets.Assemble(func(b *fem.Batch) {
		shares, sizes := squares(b, areas.Space, b.Uniform(1)), b.Volumes()
		for lane := range b.Cells {
			total := 0.0
			for k := lane; k < len(shares); k += b.Lanes {
				total += shares[k]
			}
			sizes[lane] /= total
		}
		var nodal fem.Vector
		for d := range b.Dim {
			nodal[d] = squares(b, areas.Space, b.Mul(sizes, b.Normal[d]))
		}
		b.Scatter(areas, nodal)
	}, areas)
	for node := range int32(areas.Space.Map.Owned()) {
		if area := at(areas, node); area != (mesh.Point{}) {
			const peclet = 2
			spacings := math.Pow(dot(area, area), float64(s.dim-2)/4) // the area over the spacing
			o.openings = append(o.openings, opening{node, area, 2 * peclet * s.problem.Viscosity * spacings})
		}
	}
}

// update evaluates the given pressure.
func (o *outlet) update(t float64) {
	for _, g := range o.given {
		g.evaluate(g.values, t)
		for k, node := range g.nodes {
			o.pressure.Values[node], o.change.Values[node] = g.values[k], g.values[k]-o.pressure.Values[node]
		}
	}
}

// addTraction adds factor times the given pressure's part of the residual of
// momentum to y. Collective.
func (o *outlet) addTraction(y *fem.Field, factor float64) {
	if o.pressure == nil {
		return
	}
	o.facets.Add(func(b *fem.Batch) {
		p := b.Scale(factor, b.Values(o.pressure)[0])
		b.Integrate(y, fem.Vector{b.Mul(p, b.Normal[0]), b.Mul(p, b.Normal[1]), b.Mul(p, b.Normal[2])}, fem.Tensor{})
	}, y)
}

// brake returns the drag on what the wind brings in through an opening. It
// takes out the energy that comes in with it (Braack and Mucha 2014): twice
// that, because it is lumped. It spares inflow that the mesh resolves, so that
// a flow driven by pressures is exact.
func (o *opening) brake(wind *fem.Field) float64 {
	return max(0, -dot(o.area, at(wind, o.node))-o.calm)
}

func (o *outlet) strongestBrake(wind *fem.Field) (brake float64) {
	for k := range o.openings {
		brake = max(brake, o.openings[k].brake(wind))
	}
	return brake
}

// addBrake adds factor times the drag on u to y.
func (o *outlet) addBrake(y, u []float64, wind *fem.Field, factor float64) {
	for k := range o.openings {
		if brake := o.openings[k].brake(wind); brake > 0 {
			for c := range wind.Width {
				i := int(o.openings[k].node)*wind.Width + c
				y[i] += factor * brake * u[i]
			}
		}
	}
}
