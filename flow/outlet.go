package flow

import (
	"math"
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/mesh"
)

// outlet is all outflow boundaries.
type outlet struct {
	*Solver
	exists bool
	facets *fem.Domain
	nodes  []int32 // of the pressure, ascending

	// pressure is the given one at the nodes; given lists those that are not zero.
	pressure *fem.Field
	change   *fem.Field // by the last update
	given    []givenPressure
	varies   bool

	levels      []float64 // by condition: halfway between its extreme pressures
	level, rise float64   // the lowest of an outflow, and its change by the last update

	openings []opening
}

type givenPressure struct {
	condition int
	nodes     []int32
	evaluate  func(dst []float64, t float64)
	values    []float64
}

// opening is an owned velocity node, with its share of the outlet.
type opening struct {
	node      int32
	condition int
	area      mesh.Point // along the normal
	calm      float64    // the inflow that viscosity tames by itself
}

func newOutlet(s *Solver) *outlet {
	facets, _ := s.problem.facets(ofKind(Outflow))
	o := &outlet{Solver: s, exists: comm.Any(s.comm, len(facets) > 0), facets: s.quadrature.Facets(facets)}
	if !o.exists {
		return o
	}
	conditions := s.problem.Conditions
	holder := o.holders(s.Pressure.Space)
	o.pressure, o.change = s.keep("outlet_pressure", s.newPressure()), s.newPressure()
	o.levels = make([]float64, len(conditions))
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
			o.given = append(o.given, givenPressure{i, nodes, fem.BindPoints(c.Pressure, places), make([]float64, len(nodes))})
			o.varies = o.varies || c.Pressure.DependsOnTime()
		}
	}
	o.findOpenings(s)
	return o
}

// holders returns for each node one more than its outflow's index, or zero.
// Collective.
func (o *outlet) holders(space *fem.Space) []float64 {
	return holders(space, o.problem.Conditions, func(i int) int {
		if o.problem.Conditions[i].Kind == Outflow {
			return i + 1
		}
		return 0
	})
}

func (o *outlet) findOpenings(s *Solver) {
	areas, holder := s.newVelocity(), o.holders(s.Velocity.Space)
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
		if area := valueAt(areas, node); holder[node] > 0 {
			const peclet = 2
			spacings := math.Pow(dot(area, area), float64(s.dim-2)/4) // the area over the spacing
			o.openings = append(o.openings, opening{node, int(holder[node]) - 1, area, 2 * peclet * s.problem.Viscosity * spacings})
		}
	}
}

// begin is the first update. A restart may have changed the given pressure,
// and change then holds by how much. Collective.
func (o *outlet) begin(t float64) {
	if !o.exists {
		return
	}
	before := slices.Clone(o.pressure.Values)
	clear(o.pressure.Values)
	o.update(t)
	simd.Combine(o.change.Values, []float64{1, -1}, o.pressure.Values, before)
}

// update evaluates the given pressure. Collective.
func (o *outlet) update(t float64) {
	if len(o.given) == 0 {
		return
	}
	for _, g := range o.given {
		g.evaluate(g.values, t)
		low, high := math.MaxFloat64, -math.MaxFloat64
		for k, node := range g.nodes {
			o.pressure.Values[node], o.change.Values[node] = g.values[k], g.values[k]-o.pressure.Values[node]
			low, high = min(low, g.values[k]), max(high, g.values[k])
		}
		o.levels[g.condition] = o.largest(high)/2 - o.largest(-low)/2
	}
	lowest := math.Inf(1)
	for i, c := range o.problem.Conditions {
		if c.Kind == Outflow {
			lowest = min(lowest, o.levels[i])
		}
	}
	o.level, o.rise = lowest, lowest-o.level
}

// shift adds a multiple of the level to a pressure. A large one, such as the
// atmosphere's, has to be kept out of what is solved to a relative tolerance.
func (o *outlet) shift(p []float64, factor float64) {
	if o.level != 0 {
		o.regions.addWhereOpen(p, factor*o.level)
	}
}

// addTraction adds the given pressure's part of the residual of momentum to y.
// Collective.
func (o *outlet) addTraction(y *fem.Field) {
	if len(o.given) == 0 {
		return
	}
	o.facets.Add(func(b *fem.Batch) {
		p := b.Values(o.pressure)[0]
		b.Integrate(y, fem.Vector{b.Mul(p, b.Normal[0]), b.Mul(p, b.Normal[1]), b.Mul(p, b.Normal[2])}, fem.Tensor{})
	}, y)
}

// brake returns the drag on what the wind brings in through an opening. It
// takes out the energy that comes in with it (Braack and Mucha 2014): twice
// that, because it is lumped. It spares inflow that the mesh resolves, and an
// outflow that its higher pressure makes an inlet.
func (o *outlet) brake(at *opening, wind *fem.Field) float64 {
	if o.levels[at.condition] > o.level {
		return 0
	}
	return max(0, -dot(at.area, valueAt(wind, at.node))-at.calm)
}

func (o *outlet) strongestBrake(wind *fem.Field) (brake float64) {
	for k := range o.openings {
		brake = max(brake, o.brake(&o.openings[k], wind))
	}
	return brake
}

// addBrake adds factor times the drag on u to y.
func (o *outlet) addBrake(y, u []float64, wind *fem.Field, factor float64) {
	for k := range o.openings {
		if brake := o.brake(&o.openings[k], wind); brake > 0 {
			for c := range wind.Width {
				i := int(o.openings[k].node)*wind.Width + c
				y[i] += factor * brake * u[i]
			}
		}
	}
}
