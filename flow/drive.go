package flow

import (
	"math"

	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/mesh"
)

// drive is the uniform force that holds the flow rate of a periodic channel.
type drive struct {
	*Solver
	force     float64
	direction mesh.Point
	target    float64    // of the integral of the velocity along the direction
	weights   []float64  // that take the owned velocities to this integral
	plug      *fem.Field // the direction, wherever the boundaries allow it
	plugFlow  float64
}

// newDrive returns nil if the flow rate is free. Collective.
func newDrive(s *Solver) (*drive, error) {
	if s.problem.FlowRate == nil {
		return nil, nil //nolint:nilnil // a nil drive is valid, and adds nothing
	}
	if len(s.problem.Mesh.Periodic) == 0 {
		return nil, fault.Input.Errorf("fluid.flow_rate needs a periodic pair; set mesh.periodic")
	}
	shift := s.problem.Mesh.Periodic[0].Shift
	period := math.Sqrt(dot(shift, shift))
	d := &drive{Solver: s, force: 1, target: *s.problem.FlowRate * period, plug: s.newVelocity()}
	for c := range shift {
		d.direction[c] = shift[c] / period
	}
	for i := range d.plug.Values {
		d.plug.Values[i] = d.direction[i%s.dim]
	}
	s.boundary.project(d.plug.Values)
	weights := s.newVelocity()
	s.Cells.Assemble(func(b *fem.Batch) { b.Integrate(weights, d.add(b, fem.Vector{}), fem.Tensor{}) }, weights)
	d.force, d.weights = 0, weights.Owned()
	d.plugFlow = s.dot(d.weights, d.plug.Values)
	s.numbers["drive"] = &d.force
	return d, nil
}

// add adds the force to another.
func (d *drive) add(b *fem.Batch, force fem.Vector) fem.Vector {
	if d != nil {
		ones := b.Spread(b.Uniform(1))
		for c, share := range d.direction {
			force[c] = b.Add(force[c], d.force*share, ones)
		}
	}
	return force
}

// deficit returns what the velocity lacks of the target. Collective.
func (d *drive) deficit() float64 { return d.target - d.dot(d.weights, d.Velocity.Values) }

// correct makes up the deficit with plug flow, and adds the acceleration that
// this stands for to the force, as a pressure correction does. Collective.
func (d *drive) correct(rate float64) {
	speed := d.deficit() / d.plugFlow
	simd.Axpy(speed, d.plug.Values, d.Velocity.Values)
	d.force += rate * speed
	d.monitor.integrated = false
}
