package flow

import (
	"fmt"
	"math"
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/krylov"
	"github.com/nsmpi/nsmpi/mesh"
)

// steady is Picard's or Newton's iteration, from the Stokes solution.
//
// Newton's method takes Picard's steps while they are long, and searches
// along its own. Where that fails it solves a more viscous flow first, and
// comes down from there.
type steady struct {
	*Solver
	system          *coupledSystem
	residual, delta []float64
	reference       float64        // the residual of the boundary data with zero inside
	reliable        bool           // the last linear solve converged
	drifts          [][2][]float64 // uniform velocities that nothing holds, and their integrals' weights

	viscosity float64 // that the iteration is at
	change    float64 // the last step's relative length
	stalled   float64 // one once multigrid has been given up
	tries     float64 // steps at this viscosity that were not Newton's in full

	// The last flow that was solved on the way, if its viscosity is not zero.
	solved                         float64
	solvedVelocity, solvedPressure *fem.Field
}

const (
	newtonRange = 0.2  // the relative step below which Newton's method takes over
	closeEnough = 0.03 // and that at which a flow on the way counts as solved
	patience    = 10   // tries at one viscosity
)

func newSteady(s *Solver) *steady {
	m := &steady{Solver: s, solvedVelocity: s.keep("solved_velocity", s.newVelocity()), solvedPressure: s.keep("solved_pressure", s.newPressure())}
	for name, number := range map[string]*float64{"viscosity": &m.viscosity, "change": &m.change, "tries": &m.tries, "stalled": &m.stalled, "solved": &m.solved} {
		s.numbers["steady_"+name] = number
	}
	return m
}

func (m *steady) prepare(fresh bool) error {
	m.system = newCoupledSystem(momentum{Solver: m.Solver, viscosity: m.problem.Viscosity}, false)
	if m.stalled > 0 && m.method.Linear == "auto" {
		m.system.useFactors(false)
	}
	m.residual, m.delta = make([]float64, m.system.size()), make([]float64, m.system.size())
	if m.viscosity = max(m.viscosity, m.problem.Viscosity); fresh {
		m.change = math.Inf(1)
	}
	level := m.newPressure()
	m.outlet.shift(level.Values, 1)
	m.reference = m.ofBoundaryData(level)
	m.findDrifts()
	return nil
}

// ofBoundaryData returns the norm of the residual of the boundary data, at a
// pressure. Inside the velocity is zero, or plug flow at a given flow rate.
// Collective.
func (m *steady) ofBoundaryData(p *fem.Field) float64 {
	u := m.newVelocity()
	m.boundary.impose(u, m.Time)
	if d := m.drive; d != nil {
		defer func(force float64) { d.force = force }(d.force)
		plug := m.uniform(d.direction)
		m.boundary.project(plug.Values)
		d.makeUp(u.Values, plug.Values, d.target)
		d.force = 0
	}
	return m.evaluate(u, p, u, m.problem.Viscosity)
}

// findDrifts finds the axes along which a uniform velocity may be added to any
// solution, as in a periodic box. The mean along them stays as it starts.
// Collective.
func (m *steady) findDrifts() {
	for axis := range m.dim {
		var direction mesh.Point
		direction[axis] = 1
		u, held := m.uniform(direction).Owned(), m.uniform(direction).Owned()
		m.boundary.project(held)
		if change, _ := squaredChange(u, held); m.largest(change) < 1e-20 && !m.outlet.exists {
			m.drifts = append(m.drifts, [2][]float64{u, m.integralAlong(direction)})
		}
	}
}

// converged judges the norm of the present residual. Collective.
func (m *steady) converged(norm float64) bool {
	const rounding = 1e-13
	if norm <= rounding*m.reference || m.change < rounding && m.reliable && m.viscosity == m.problem.Viscosity {
		return true
	}
	// What a pressure alone balances, as it does gravity, is no measure of the flow.
	return norm <= m.method.Tolerance*m.reference && norm <= 3*m.method.Tolerance*m.ofBoundaryData(m.Pressure)
}

// evaluate sets the residual of a flow in a wind, and returns its norm.
// Collective.
func (m *steady) evaluate(u, p, wind *fem.Field, viscosity float64) float64 {
	m.system.viscosity = viscosity
	m.setResidual(m.residual, u, p, wind)
	return m.norm(m.residual)
}

func (m *steady) setResidual(r []float64, u, p, wind *fem.Field) {
	m.system.wind, m.system.newton = wind, false
	m.system.linearize()
	m.system.evaluate(r, u, p, func(b *fem.Batch) load { return load{force: m.bodyForce(b, m.Time)} })
	m.system.project(r)
}

// differences returns the Jacobian at the present residual as a difference
// quotient. The form's own leaves out how its weights depend on the flow,
// which matters where convection is stabilized. Collective.
func (m *steady) differences() krylov.Operator {
	base, size := slices.Clone(m.residual), m.norm(m.Velocity.Owned())
	u, p := m.system.u, m.system.p
	return krylov.Func(func(y, x []float64) {
		du, dp := m.system.parts(x)
		step := 1.0 // the residual is linear in the pressure
		if length := m.norm(du); length > 0 {
			step = 1e-7 * size / length
		}
		simd.Combine(u.Owned(), []float64{1, step}, m.Velocity.Values, du)
		simd.Combine(p.Owned(), []float64{1, step}, m.Pressure.Values, dp)
		u.Update()
		p.Update()
		m.setResidual(y, u, p, u)
		simd.Combine(y, []float64{1 / step, -1 / step}, y, base)
		m.system.wind, m.system.newton = m.Velocity, true
	})
}

func (m *steady) present(viscosity float64) float64 {
	return m.evaluate(m.Velocity, m.Pressure, m.Velocity, viscosity)
}

func (m *steady) step(float64) (err error) {
	var norm float64
	if m.report.StokesStart = m.Steps == 1; m.report.StokesStart {
		err = m.start()
	} else {
		norm, err = m.iterate()
	}
	if norm == 0 || m.system.viscosity != m.problem.Viscosity {
		norm = m.present(m.problem.Viscosity)
	}
	m.lap("assembly")
	m.report.Residual = ratio(norm*norm, m.reference*m.reference)
	m.report.Converged = m.converged(norm)
	return err
}

// start solves the Stokes problem, unless there is a flow to start from.
func (m *steady) start() error {
	inside := m.delta[:len(m.Velocity.Owned())]
	copy(inside, m.Velocity.Values)
	if m.boundary.project(inside); m.norm(inside) > 0 {
		if m.reference == 0 {
			m.reference = m.present(m.viscosity)
		}
		m.change = closeEnough
		return nil
	}
	m.evaluate(m.Velocity, m.Pressure, nil, m.viscosity)
	force, err := m.solve(0.01)
	m.move(1, force)
	return err
}

// solve sets delta to the step that cancels the residual, and returns the
// change of the driving force that goes with it. Collective.
func (m *steady) solve(tolerance float64) (force float64, err error) {
	if err := m.system.update(); err != nil {
		return 0, err
	}
	var jacobian krylov.Operator = m.system
	if m.system.newton && comm.Any(m.comm, slices.ContainsFunc(m.system.terms, func(t terms) bool { return t.streamline != nil || t.eddy != nil })) {
		jacobian = m.differences()
	}
	simd.Scale(m.residual, -1, m.residual)
	err = m.solveLinear(jacobian, m.delta, m.residual, tolerance)
	for _, drift := range m.drifts {
		simd.Axpy(-m.dot(drift[1], m.delta)/m.dot(drift[1], drift[0]), drift[0], m.delta)
	}
	if err != nil || m.drive == nil {
		return 0, err
	}
	lacking, response := m.drive.target-m.dot(m.drive.weights, m.Velocity.Values), make([]float64, len(m.delta))
	for _, drift := range m.drifts {
		if m.dot(m.drive.weights, drift[0]) > m.dot(drift[1], drift[0])/2 { // nothing resists the flow
			m.drive.makeUp(m.delta, drift[0], lacking)
			return 0, nil
		}
	}
	clear(m.residual[copy(m.residual, m.drive.load):])
	err = m.solveLinear(jacobian, response, m.residual, tolerance)
	return m.drive.makeUp(m.delta, response, lacking), err
}

// solveLinear leaves a step that is merely poor for the line search to judge.
// Where multigrid stalls on a problem that is small enough, the automatic
// choice turns to the direct solver for good. Collective.
func (m *steady) solveLinear(a krylov.Operator, x, b []float64, tolerance float64) error {
	clear(x)
	result := m.system.solve(a, x, b, krylov.Settings{Tolerance: tolerance, MaxIterations: 180})
	if result.Reason != krylov.Converged && m.system.factors == nil && m.prefersDirect(m.system.unknowns(), 1000000, 100000) {
		m.stalled = 1
		m.system.useFactors(false)
		if err := m.system.update(); err != nil {
			return err
		}
		return m.solveLinear(a, x, b, tolerance)
	}
	if m.reliable = result.Reason == krylov.Converged; result.Reason == krylov.NotFinite {
		return failed("linear", result)
	}
	return nil
}

// move goes along the step by a share of its length. Collective.
func (m *steady) move(share, force float64) {
	n := len(m.Velocity.Owned())
	simd.Axpy(share, m.delta[:n], m.Velocity.Values)
	simd.Axpy(share, m.delta[n:], m.Pressure.Values)
	m.system.finish()
	if m.drive != nil {
		m.drive.force += share * force
	}
}

// iterate makes one step, and returns the norm of the residual after it, or
// zero if that is not known. Collective.
func (m *steady) iterate() (float64, error) {
	before := m.present(m.viscosity)
	newton := m.method.Scheme == "newton" && m.change < newtonRange
	tolerance := 0.05
	if m.system.newton = newton; newton {
		// Solve as far as the next residual will show (Eisenstat and Walker).
		tolerance = min(tolerance, max(m.change/10, 0.3*m.method.Tolerance*m.reference/before, 1e-5))
	}
	force, err := m.solve(tolerance)
	if err != nil {
		return 0, err
	}
	m.move(1, force)
	length := m.norm(m.delta[:len(m.Velocity.Owned())]) / max(m.norm(m.Velocity.Owned()), math.SmallestNonzeroFloat64)
	share, after := 1.0, m.present(m.viscosity)
	shortest := 0.5 // Picard's residual may well grow on the way
	if newton {
		shortest = 0.25
	}
	for ; !(after < before) && share > shortest && (newton || m.change < math.Inf(1)); share /= 2 {
		m.move(-share/2, force)
		after = m.present(m.viscosity)
	}
	if m.change = length; m.method.Scheme == "picard" {
		return after, nil
	}

	const settled = 1e-4 // a step this short has met rounding, not trouble
	failed := newton && !(after < before) && length > settled
	if !newton || share < 1 && length > settled {
		m.tries++
	}
	switch {
	case !newton && !(after < 100*before):
		m.move(-share, force)
		return 0, m.retreat()
	case failed && m.solved == 0 && m.tries < patience:
		m.move(-share, force)
		m.change, m.tries = newtonRange, m.tries+patience/3
	case failed || m.tries >= patience:
		return 0, m.retreat()
	case m.viscosity > m.problem.Viscosity && share == 1 && length < closeEnough:
		m.descend()
		return after, nil
	default:
		return after, nil
	}
	return 0, nil
}

// descend goes on to a less viscous flow, by a larger factor if this one
// came easily.
func (m *steady) descend() {
	factor := 2.0
	if m.solved > 0 {
		if factor = m.solved / m.viscosity; m.tries == 0 {
			factor = math.Pow(factor, 1.5)
		}
	}
	copy(m.solvedVelocity.Values, m.Velocity.Values)
	copy(m.solvedPressure.Values, m.Pressure.Values)
	m.solved, m.viscosity, m.tries = m.viscosity, max(m.problem.Viscosity, m.viscosity/factor), 0
}

// retreat goes back to a more viscous flow.
func (m *steady) retreat() error {
	if m.tries = 0; m.solved == 0 {
		m.viscosity, m.change = 4*m.viscosity, math.Inf(1)
		return nil
	}
	copy(m.Velocity.Values, m.solvedVelocity.Values)
	copy(m.Pressure.Values, m.solvedPressure.Values)
	m.viscosity, m.change = math.Sqrt(m.viscosity*m.solved), closeEnough
	if m.solved < 1.005*m.viscosity {
		return fmt.Errorf("steady flows were found down to a viscosity of %.4g and no further", m.solved)
	}
	return nil
}
