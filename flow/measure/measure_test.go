package measure

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/internal/meshtest"
	"github.com/nsmpi/nsmpi/mesh"
	"github.com/nsmpi/nsmpi/partition"
)

func cellsOf(s *fem.Space) *fem.Domain {
	return fem.Quadrature{Spaces: []*fem.Space{s}, Degree: 2*s.Order + 1}.Cells(nil)
}

// fieldOf interpolates the first components of a function.
func fieldOf(s *fem.Space, width int, f func(mesh.Point) mesh.Point) *fem.Field {
	field := s.NewField(width)
	for node, p := range s.Points() {
		addAt(field, int32(node), vec(f(p)))
	}
	return field
}

// matches compares a field, ghosts included, with a function.
func matches(what string, f *fem.Field, want func(mesh.Point) mesh.Point, tolerance float64) (err error) {
	for node, p := range f.Space.Points() {
		for c := range f.Width {
			if got := f.Values[node*f.Width+c]; !(math.Abs(got-want(p)[c]) <= tolerance) {
				err = fmt.Errorf("%s, component %d at %.4g: got %g, want %g", what, c, p, got, want(p)[c])
			}
		}
	}
	return comm.Agree(f.Space.Mesh.Comm, err)
}

func near(what string, got, want, tolerance float64) error {
	if math.Abs(got-want) <= tolerance {
		return nil
	}
	return fmt.Errorf("%s: got %.12g, want %.12g", what, got, want)
}

func TestErrors(t *testing.T) {
	meshtest.Run(t, func(s meshtest.Sample, m *partition.Mesh) error {
		const level = 1e7
		u := fieldOf(fem.NewSpace(m, s.Order), m.Dim, func(p mesh.Point) mesh.Point { return mesh.Point{p[1], 1} })
		p := fieldOf(fem.NewSpace(m, 1), 1, func(mesh.Point) mesh.Point { return mesh.Point{level} })
		exact := fem.Func(func(p mesh.Point, t float64) float64 { return p[1] + t*p[0] })
		e := NewErrors(u, p, []fem.Function{exact, fem.Constant(0)}, exact)
		velocity, pressure := e.Measure(2, true)
		_, offset := e.Measure(0, false)
		noVelocity, _ := NewErrors(u, p, nil, exact).Measure(0, true)
		u.Values = make([]float64, len(u.Values))
		swapped, noPressure := NewErrors(u, p, []fem.Function{fem.Constant(3)}, nil).Measure(0, true)
		tolerance := 1e-7
		if m.Info().Shapes["polygon"] > 0 || s.Curved {
			tolerance = 1e-5 // the rule is not exact
		}
		return errors.Join(near("velocity", velocity, math.Sqrt(1+4./3), tolerance), near("pressure", pressure, math.Sqrt(5./12), tolerance),
			near("pressure with its mean", offset, level-0.5, 1e-6), near("new values", swapped, 3, 1e-12), near("unknown parts", noVelocity+noPressure, 0, 0))
	})
}

func TestStepsDoNotAllocate(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		s := fem.NewSpace(meshtest.Spec{Shape: mesh.Triangle, Cells: 4}.Mesh(c), 2)
		u, p := s.NewField(2), s.NewField(1)
		e, a := NewErrors(u, p, []fem.Function{fem.Constant(1)}, fem.Constant(1)), NewAverages(u, p)
		if commtest.Allocates(c, func() { e.Measure(0, true); a.Add(1) }) {
			return errors.New("a step allocates")
		}
		return nil
	})
}

func TestGradients(t *testing.T) {
	meshtest.Run(t, func(s meshtest.Sample, m *partition.Mesh) error {
		bend, deep := 0.0, float64(m.Dim-2)
		if s.Order == 2 && !s.Curved {
			bend = 1
		}
		space := fem.NewSpace(m, s.Order)
		g := Gradient(cellsOf(space), fieldOf(space, m.Dim, func(p mesh.Point) mesh.Point {
			return mesh.Point{p[0] + 2*p[1] + bend*p[1]*p[1] + 3*p[2], 5*p[0] - p[1] + 7*p[2], deep * (11*p[0] + 13*p[1])}
		}))
		if err := m.Select("floor", func(p mesh.Point) bool { return p[1] < 1e-9 }); err != nil {
			return err
		}
		floor, err := m.Boundary("floor")
		return errors.Join(err,
			matches("vorticity", g.Vorticity(), func(p mesh.Point) mesh.Point { return mesh.Point{6 * deep, -8 * deep, 3 - 2*bend*p[1]} }, 1e-11),
			matches("Q", g.Q(), func(p mesh.Point) mesh.Point { return mesh.Point{-11 - 10*bend*p[1] - 124*deep} }, 1e-10),
			matches("wall shear", g.WallShear(floor, 0.1), func(p mesh.Point) mesh.Point {
				if p[1] > 1e-9 {
					return mesh.Point{}
				}
				return mesh.Point{0.7, 0, 2 * deep}
			}, 1e-11))
	})
}

func TestAveragesAcrossARestart(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		const mean = 1e6
		m := meshtest.Spec{Shape: mesh.Hexahedron, Cells: 2}.Mesh(c)
		u, p := fem.NewSpace(m, 2).NewField(3), fem.NewSpace(m, 1).NewField(1)
		// A swing of 3 for a quarter of the time, and of -1 for the rest, has variance 3.
		add := func(a *Averages, swing, dt float64) {
			u.Values = fieldOf(u.Space, 3, func(x mesh.Point) mesh.Point { return mesh.Point{mean + swing, 2 * swing, x[0] * swing} }).Values
			p.Values = slices.Repeat([]float64{5 + swing}, len(p.Values))
			a.Add(dt)
		}
		before, after := NewAverages(u, p), NewAverages(u, p)
		add(before, 100, 0)
		add(before, -1, 0.5)
		add(before, 3, 0.25)
		fields, numbers := before.State()
		newFields, newNumbers := after.State()
		for name, f := range fields {
			copy(newFields[name].Owned(), f.Owned())
		}
		for name, number := range numbers {
			*newNumbers[name] = *number
		}
		add(after, -1, 0.25)
		f := after.Fields()
		return errors.Join(
			matches("velocity", f["mean_velocity"], func(mesh.Point) mesh.Point { return mesh.Point{mean} }, 1e-9),
			matches("pressure", f["mean_pressure"], func(mesh.Point) mesh.Point { return mesh.Point{5} }, 1e-14),
			matches("normal", f["reynolds_normal"], func(x mesh.Point) mesh.Point { return mesh.Point{3, 12, 3 * x[0] * x[0]} }, 1e-9),
			matches("shear", f["reynolds_shear"], func(x mesh.Point) mesh.Point { return mesh.Point{6, 6 * x[0], 3 * x[0]} }, 1e-9))
	})
}
