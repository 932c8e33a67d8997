package flow

import (
	"fmt"
	"math"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/flow/measure"
	"github.com/nsmpi/nsmpi/internal/meshtest"
	"github.com/nsmpi/nsmpi/mesh"
	"github.com/nsmpi/nsmpi/partition"
)

// exact is a solution of the equations.
type exact struct {
	viscosity float64
	velocity  []fem.Function
	pressure  fem.Function
	force     []fem.Function
}

func xyt(f func(x, y, t float64) float64) fem.Function {
	return fem.Func(func(p mesh.Point, t float64) float64 { return f(p[0], p[1], t) })
}

// quadratic lies in the Taylor-Hood space, so all its error is in time.
func quadratic() exact {
	const nu = 0.05
	force := func(x, y, t float64) float64 {
		return -math.Sin(t)*y*y + 2*math.Pow(math.Cos(t)*x, 2)*y + (1-2*nu)*math.Cos(t)
	}
	return exact{nu,
		[]fem.Function{xyt(func(_, y, t float64) float64 { return math.Cos(t) * y * y }), xyt(func(x, _, t float64) float64 { return math.Cos(t) * x * x })},
		xyt(func(x, y, t float64) float64 { return math.Cos(t) * (x + y - 1) }),
		[]fem.Function{xyt(force), xyt(func(x, y, t float64) float64 { return force(y, x, t) })}}
}

// kovasznay is the steady flow behind a grid, at Re 20.
func kovasznay() exact {
	const re = 20
	lambda := re/2 - math.Sqrt(re*re/4+4*math.Pi*math.Pi)
	return exact{1. / re, []fem.Function{
		xyt(func(x, y, _ float64) float64 { return 1 - math.Exp(lambda*x)*math.Cos(2*math.Pi*y) }),
		xyt(func(x, y, _ float64) float64 {
			return lambda / (2 * math.Pi) * math.Exp(lambda*x) * math.Sin(2*math.Pi*y)
		}),
	}, xyt(func(x, _, _ float64) float64 { return (1 - math.Exp(2*lambda*x)) / 2 }), nil}
}

// beltrami is the decaying flow of Arnold, Beltrami and Childress.
func beltrami() exact {
	const nu = 0.1
	component := func(c int) fem.Func {
		return func(p mesh.Point, t float64) float64 {
			return (math.Sin(p[(c+2)%3]) + math.Cos(p[(c+1)%3])) * math.Exp(-nu*t)
		}
	}
	return exact{nu, []fem.Function{component(0), component(1), component(2)}, fem.Func(func(p mesh.Point, t float64) float64 {
		u := mesh.Point{component(0)(p, t), component(1)(p, t), component(2)(p, t)}
		return -dot(u, u) / 2
	}), nil}
}

func box(c comm.Comm, shape mesh.Shape, cells int) *partition.Mesh {
	return meshtest.Spec{Shape: shape, Cells: cells}.Mesh(c)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(err error) { must(0, err) }

// side returns a condition on some of a box's boundaries.
func side(m *partition.Mesh, c Condition, names ...string) Condition {
	for _, name := range names {
		c.Facets = append(c.Facets, must(m.Boundary(name))...)
	}
	return c
}

// enclosed returns the problem with the exact velocity all around.
func (e exact) enclosed(m *partition.Mesh) Problem {
	return Problem{Mesh: m, Viscosity: e.viscosity, Force: e.force, Conditions: []Condition{{Name: "all", Kind: Velocity, Facets: m.Exterior, Velocity: e.velocity}}}
}

// start returns a solver at the exact state, or at rest if it is steady.
func (e exact) start(p Problem, m Method) *Solver {
	s := must(New(p, m))
	if !m.Steady() {
		s.Velocity.Interpolate(0, e.velocity...)
		s.Pressure.Interpolate(0, e.pressure)
	}
	check(s.Start())
	return s
}

func (e exact) errors(s *Solver) (velocity, pressure float64) {
	return measure.NewErrors(s.Velocity, s.Pressure, e.velocity, e.pressure).Measure(s.Time, s.ClosedRegions())
}

// advance takes steps, or iterates a steady scheme until it has converged.
func advance(s *Solver, dt float64, steps int) (last Report) {
	for range steps {
		if last = must(s.Step(dt)); last.Converged {
			return last
		}
	}
	if s.method.Steady() {
		panic(fmt.Sprintf("the residual is %g after %d iterations", last.Residual, steps))
	}
	return last
}

// on returns what rank 0 of some ranks computes.
func on[T any](t *testing.T, ranks int, compute func(comm.Comm) T) (result T) {
	t.Helper()
	err := embedded.Run(ranks, func(c comm.Comm) error {
		if value := compute(c); c.Rank() == 0 {
			result = value
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func atMost(t *testing.T, name string, value, limit float64) {
	t.Helper()
	if t.Logf("%s = %.4g", name, value); !(value <= limit) {
		t.Errorf("%s should be at most %g", name, limit)
	}
}

func atLeast(t *testing.T, name string, value, limit float64) {
	t.Helper()
	if t.Logf("%s = %.4g", name, value); !(value >= limit) {
		t.Errorf("%s should be at least %g", name, limit)
	}
}
