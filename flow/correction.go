package flow

import (
	"math"
	"slices"

	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/simd"
)

// correction is the pressure step of an incremental projection method. It
// finds the potential psi whose gradient takes the divergence out of the
// velocity, and adds psi / alpha to the pressure.
//
// With equal order, continuity gains the term tau (grad p - xi, grad q), where
// xi is grad p averaged to the nodes (Codina, J. Comput. Phys. 170, 2001):
//
//	(alpha + tau) K psi / alpha = -D u - tau (K - G' ML^-1 G) p.
//
// It is consistent, and tau = 1 / (4 nu / h^2 + 2 U / h) knows no time step.
type correction struct {
	*pressureSystem
	// rotation is the multiple of the divergence that the pressure loses.
	rotation float64

	// The matrix is built for these, and again when they are far off.
	alpha, speed float64

	tau               []fem.Scalar // by batch and cell
	xi                *fem.Field
	inverse, inverses []float64 // of the lumped mass: by node, and by component
}

func newCorrection(s *Solver) *correction {
	c := &correction{pressureSystem: newPressureSystem(s)}
	s.numbers["correction_alpha"], s.numbers["correction_speed"] = &c.alpha, &c.speed
	return c
}

// prepare takes the alpha to expect, or zero. Collective.
func (c *correction) prepare(fresh bool, expected float64) error {
	c.inverse = slices.Clone(c.regions.volumes.Owned())
	for i, mass := range c.inverse {
		c.inverse[i] = 1 / mass
	}
	if c.equalOrder() {
		c.xi, c.inverses = c.newVelocity(), repeatEach(c.inverse, c.dim)
		for _, node := range below(c.outlet.nodes, int32(len(c.inverse))) {
			c.inverse[node] = 0 // the given pressure stands
		}
	}
	if c.equalOrder() && c.alpha == 0 {
		if c.alpha, c.speed = expected, c.monitor.speed; expected == 0 {
			return nil // the matrix waits for the first step
		}
	}
	if err := c.rebuild(); err != nil {
		return err
	}
	return c.start(fresh)
}

// begin makes ready for a step, before its momentum equation. Collective.
func (c *correction) begin(alpha float64) error {
	if c.equalOrder() {
		viscous := 2 * c.problem.Viscosity * math.Sqrt(c.monitor.coarsest/float64(c.dim))
		near := func(a, b float64) bool { return a < 1.6*b && b < 1.6*a }
		if first := c.alpha == 0; !near(alpha, c.alpha) || !near(c.monitor.speed+viscous, c.speed+viscous) {
			c.alpha, c.speed = alpha, c.monitor.speed
			c.memory.forget()
			c.size = 0
			if err := c.rebuild(); err != nil {
				return err
			}
			if first {
				return c.balance()
			}
		}
	}
	return c.followOutlet()
}

func (c *correction) rebuild() error {
	if !c.equalOrder() {
		return c.build(c.laplacians)
	}
	c.tau, c.weights = make([]fem.Scalar, len(c.Cells.Batches)), make([]fem.Scalar, len(c.Cells.Batches))
	space := c.Pressure.Space
	return c.build(func(b *fem.Batch) []float64 {
		tau, weights := make(fem.Scalar, b.Lanes), slices.Clone(b.Uniform(1))
		c.weights[b.Index] = weights
		if c.method.PressureStabilization == "projection" {
			fluctuations := b.Matrix(space, func(p fem.Scalar) fem.Scalar { return c.fluctuation(b, p) })
			return b.Add(c.laplacians(b), 1/(c.problem.Viscosity*c.alpha), fluctuations)
		}
		for lane, trace := range b.Trace(b.Metric()) {
			perSpacing := math.Sqrt(trace / float64(b.Dim))
			tau[lane] = 1 / (perSpacing * (4*c.problem.Viscosity*perSpacing + 2*c.speed))
		}
		c.tau[b.Index] = tau
		return b.Mul(b.Add(weights, 1/c.alpha, tau), c.laplacians(b))
	})
}

// correct sets psi, and updates the pressure. Collective.
func (c *correction) correct(psi *fem.Field, alpha float64) error {
	space := c.Pressure.Space
	averaged := c.equalOrder() && c.method.PressureStabilization == "auto"
	if averaged {
		c.Cells.Assemble(func(b *fem.Batch) {
			b.Integrate(c.xi, b.Gradient(space, b.Gather(c.Pressure)[0]), fem.Tensor{})
		}, c.xi)
		simd.Multiply(c.xi.Owned(), c.inverses, c.xi.Values)
		c.xi.Update()
	}
	c.monitor.restart()
	c.Cells.Assemble(func(b *fem.Batch) {
		var flux fem.Vector
		var stabilization fem.Scalar
		if averaged {
			flux = b.Gradient(space, b.Gather(c.Pressure)[0])
			for d, xi := range b.Values(c.xi) {
				flux[d] = b.Mul(c.tau[b.Index], b.Add(flux[d], -1, xi))
			}
		} else if c.equalOrder() {
			stabilization = c.fluctuation(b, b.Gather(c.Pressure)[0])
		}
		tested := b.Test(space, c.monitor.integrate(b), flux)
		b.Scatter(c.rhs, fem.Vector{b.Scale(-1, b.Add(tested, 1/c.problem.Viscosity, stabilization))})
	}, c.rhs)

	if c.rotation > 0 {
		simd.Multiply(c.increment.Owned(), c.inverse, c.rhs.Values)
		c.regions.removeMean(c.increment.Owned())
	}
	err := c.solve(psi, alpha)
	if simd.Axpy(1/alpha, psi.Values, c.Pressure.Values); c.rotation > 0 {
		simd.Axpy(c.rotation, c.increment.Owned(), c.Pressure.Values)
		c.Pressure.Update()
	}
	return err
}
