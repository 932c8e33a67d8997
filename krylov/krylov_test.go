package krylov

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/commtest"
)

const size = 40

type solver interface {
	Solve(a, preconditioner Operator, x, b []float64, s Settings) Result
}

// system is a ring of unknowns, of which rank 1 of many has none.
type system struct {
	comm.Comm
	solver
	first, n  int
	symmetric bool // as the solver needs
	flexible  bool
}

func eachSolver(t *testing.T, check func(system) error) {
	t.Helper()
	for _, name := range []string{"CG", "GMRES", "restarted", "restarted at once", "flexible"} {
		t.Run(name, func(t *testing.T) {
			commtest.Run(t, func(c comm.Comm) error {
				first := func(rank int) int {
					if rank == 2 && c.Size() > 2 {
						rank = 1
					}
					return size * rank / c.Size()
				}
				s := system{Comm: c, first: first(c.Rank()), n: first(c.Rank()+1) - first(c.Rank())}
				if name == "CG" {
					s.solver, s.symmetric, s.flexible = NewCG(c, s.n), true, true
					return check(s)
				}
				gmres := NewGMRES(c, s.n, map[string]int{"GMRES": 50, "restarted": 4, "restarted at once": 1, "flexible": 7}[name])
				gmres.Flexible = name == "flexible"
				s.solver, s.flexible = gmres, gmres.Flexible
				return check(s)
			})
		})
	}
}

func (s system) vector(entry func(i float64) float64) []float64 {
	v := make([]float64, s.n)
	for i := range v {
		v[i] = entry(float64(s.first + i))
	}
	return v
}

func (s system) zero() []float64 { return make([]float64, s.n) }

// ring is diffusion plus a reaction and, if the solver can take it, convection.
func (s system) ring(reaction float64) Func {
	wind := 0.4
	if s.symmetric {
		wind = 0
	}
	return func(y, x []float64) {
		all := comm.Gather(s.Comm, x)
		for i := range y {
			before, after := all[(s.first+i+size-1)%size], all[(s.first+i+1)%size]
			y[i] = (2+reaction*float64(1+(s.first+i)%3))*x[i] - (1+wind)*before - (1-wind)*after
		}
	}
}

func times(factor float64) Func {
	return func(y, x []float64) {
		for i := range y {
			y[i] = factor * x[i]
		}
	}
}

// residual returns the norm of b - A x over that of b.
func (s system) residual(a Operator, x, b []float64) float64 {
	y, sums := s.zero(), make([]float64, 2)
	a.Apply(y, x)
	for i := range y {
		sums[0], sums[1] = sums[0]+(b[i]-y[i])*(b[i]-y[i]), sums[1]+b[i]*b[i]
	}
	s.ReduceFloats(comm.Sum, sums)
	return math.Sqrt(sums[0] / sums[1])
}

// ends checks why a solve from zero ends, and that it tells its true residual.
func (s system) ends(want Reason, a, preconditioner Operator, b []float64, settings Settings) error {
	x := s.zero()
	r := s.Solve(a, preconditioner, x, b, settings)
	if r.Reason != want || (r.Err() == nil) != (want == Converged) || r.Err() != nil && !strings.Contains(r.Err().Error(), want.String()) {
		return fmt.Errorf("got %+v, want %v", r, want)
	}
	if want == NotFinite {
		return nil
	}
	actual := s.residual(a, x, b)
	if !(math.Abs(actual-r.Residual) < 1e-13) || (r.Residual <= settings.Tolerance) != (want == Converged) ||
		want == MaxIterations && r.Iterations != settings.MaxIterations {
		return fmt.Errorf("%+v, but the residual is %g", r, actual)
	}
	return nil
}

var tight = Settings{Tolerance: 1e-10}

func TestConverges(t *testing.T) {
	eachSolver(t, func(s system) error {
		huge := s.vector(func(i float64) float64 { return 1e100 * math.Sin(i) })
		return errors.Join(s.ends(Converged, s.ring(0.5), times(0.3), s.vector(math.Sqrt), tight),
			s.ends(Converged, s.ring(0.5), times(1), huge, tight), s.ends(Converged, times(2), times(1), s.vector(math.Sqrt), tight))
	})
}

func TestNamedFailures(t *testing.T) {
	eachSolver(t, func(s system) error {
		b, calls := s.vector(math.Sqrt), 0
		spoiled := Func(func(y, x []float64) {
			copy(y, x)
			if calls++; calls == 3 && s.Rank() == 0 {
				y[0] = math.NaN()
			}
		})
		return errors.Join(
			s.ends(MaxIterations, s.ring(0.01), times(1), b, Settings{Tolerance: 1e-10, MaxIterations: 6}),
			s.ends(Breakdown, times(0), times(1), b, tight),
			s.ends(Breakdown, s.ring(1), times(0), b, tight),
			s.ends(NotFinite, s.ring(1), times(1), s.vector(math.Log), tight),
			s.ends(NotFinite, times(math.NaN()), times(1), b, tight),
			s.ends(NotFinite, s.ring(1), spoiled, b, tight),
			s.ends(Converged, s.ring(1), times(1), b, tight)) // nothing lingers
	})
}

func TestPreconditionerThatVaries(t *testing.T) {
	eachSolver(t, func(s system) error {
		if !s.flexible {
			return nil
		}
		calls := 0
		return s.ends(Converged, s.ring(0.5), Func(func(y, x []float64) {
			calls++
			for i := range y {
				y[i] = x[i] * (1 + 0.3*math.Sin(float64(calls*(s.first+i))))
			}
		}), s.vector(math.Sqrt), tight)
	})
}

func TestStoppingRules(t *testing.T) {
	eachSolver(t, func(s system) error {
		a, b, x := s.ring(1), s.vector(math.Sqrt), s.zero()
		steps := func(b []float64, settings Settings) int {
			if r := s.Solve(a, times(1), x, b, settings); r.Reason == Converged {
				return min(r.Iterations, 1)
			}
			return -1
		}
		got := []int{
			steps(s.zero(), tight), steps(b, Settings{Tolerance: 1e-6, Scale: 1e9}), steps(b, Settings{Tolerance: 1e-6}),
			steps(b, Settings{Tolerance: 2e-6}), steps(b, Settings{Tolerance: 2e-6, Reduction: 1e-3}),
		}
		if want, left := []int{0, 0, 1, 0, 1}, s.residual(a, x, b); !slices.Equal(got, want) || left > 1e-9 {
			return fmt.Errorf("which solves iterate: %v, want %v; residual %g", got, want, left)
		}
		return nil
	})
}

func TestProjectionMakesASingularSystemConsistent(t *testing.T) {
	eachSolver(t, func(s system) error {
		wave := func(i float64) float64 { return math.Sin(math.Pi*i/4) + math.Cos(math.Pi*i/2) }
		settings, x := tight, s.zero()
		settings.Project = func(r []float64) {
			mean := floats.Sum(comm.Gather(s.Comm, r)) / size
			floats.AddConst(-mean, r)
		}
		r := s.Solve(s.ring(0), times(1), x, s.vector(func(i float64) float64 { return 1 + wave(i) }), settings)
		if left := s.residual(s.ring(0), x, s.vector(wave)); r.Err() != nil || left > 1e-9 {
			return fmt.Errorf("%+v, residual %g", r, left)
		}
		return nil
	})
}

func TestSolvesDoNotAllocate(t *testing.T) {
	eachSolver(t, func(s system) error {
		b, x, identity := s.vector(math.Sqrt), s.zero(), times(1)
		diagonal := Func(func(y, x []float64) { floats.MulTo(y, b, x) })
		if commtest.Allocates(s.Comm, func() { clear(x); s.Solve(diagonal, identity, x, b, tight) }) {
			return errors.New("a solve allocates")
		}
		return nil
	})
}
