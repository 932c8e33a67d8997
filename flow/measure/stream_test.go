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
	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/meshtest"
	"github.com/nsmpi/nsmpi/mesh"
	"github.com/nsmpi/nsmpi/partition"
)

// stream is an exact stream function.
type stream func(x, y float64) float64

func (psi stream) at(p mesh.Point) mesh.Point { return mesh.Point{psi(p[0], p[1])} }

func (psi stream) velocity(p mesh.Point) (u mesh.Point) {
	const h = 1e-5
	x, y := p[0], p[1]
	return mesh.Point{(psi(x, y+h) - psi(x, y-h)) / (2 * h), (psi(x-h, y) - psi(x+h, y)) / (2 * h)}
}

func solve(m *partition.Mesh, order int, velocity func(mesh.Point) mesh.Point) (*fem.Field, []Vortex, error) {
	s := fem.NewSpace(m, order)
	cells, u := cellsOf(s), fieldOf(s, 2, velocity)
	psi, err := StreamFunction(cells, u)
	if err != nil {
		return nil, nil, err
	}
	return psi, Vortices(psi, Gradient(cells, u).Vorticity()), nil
}

func outsideHoles(p mesh.Point) bool {
	in := func(x, y float64) bool { return x < p[0] && p[0] < x+0.2 && y < p[1] && p[1] < y+0.2 }
	return !in(0.2, 0.2) && !in(0.4, 0.4) && !in(0.7, 0.7) // the first two touch
}

func periodic(c comm.Comm, cells int, pairs ...string) *partition.Mesh {
	m := meshtest.Spec{Shape: mesh.Quadrilateral, Cells: cells}.Mesh(c)
	for i := 0; i < len(pairs); i += 2 {
		if err := m.Pair(pairs[i], pairs[i+1]); err != nil {
			panic(err)
		}
	}
	return m
}

func TestStreamFunctionOfAThroughFlow(t *testing.T) {
	meshtest.Run(t, func(s meshtest.Sample, m *partition.Mesh) error {
		if m.Dim == 3 {
			return nil
		}
		bend := 0.0
		if s.Order == 2 && !s.Curved {
			bend = 1
		}
		exact := stream(func(x, y float64) float64 { return 2*y - x + bend*(x*y-x*x/4) })
		psi, vortices, err := solve(m, s.Order, exact.velocity)
		if err != nil {
			return err
		}
		return errors.Join(matches("psi", psi, exact.at, 1e-9), near("vortices", float64(len(vortices)), 0, 0))
	})
}

func TestHolesHaveTheirOwnLevels(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		exact := stream(func(x, y float64) float64 { return y + x*x - 3*x*y })
		m := meshtest.Spec{Shape: mesh.Triangle, Cells: 20, Keep: outsideHoles, Move: meshtest.Warp}.Mesh(c)
		psi, _, err := solve(m, 2, exact.velocity)
		if err != nil {
			return err
		}
		return matches("psi", psi, exact.at, 1e-9)
	})
}

func TestRegionsStartFromZero(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		m := meshtest.Spec{Shape: mesh.Quadrilateral, Cells: 5, Keep: func(p mesh.Point) bool { return math.Abs(p[1]-0.5) > 0.1 }}.Mesh(c)
		psi, _, err := solve(m, 1, func(mesh.Point) mesh.Point { return mesh.Point{1} })
		if err != nil {
			return err
		}
		return matches("psi", psi, func(p mesh.Point) mesh.Point { return mesh.Point{p[1] - 0.6*math.Round(p[1])} }, 1e-12)
	})
}

// An outflow that is a little off must not tilt the walls.
func TestWallsStayLevel(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		m := meshtest.Spec{Shape: mesh.Triangle, Cells: 6}.Mesh(c)
		psi, _, err := solve(m, 2, func(p mesh.Point) mesh.Point { return mesh.Point{6 * p[1] * (1 - p[1]) * (1 + 0.01*p[0])} })
		if err != nil {
			return err
		}
		const flux = 2 * 1.01 / 2.01
		for node, p := range psi.Space.Points() {
			if p[1] == 0 || p[1] == 1 {
				err = errors.Join(err, near("psi", psi.Values[node], flux*p[1], 1e-14*p[1]))
			}
		}
		return err
	})
}

func TestPeriodicChannel(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		exact := stream(func(_, y float64) float64 { return y * (1.3 - y) })
		for _, cells := range []int{1, 24} {
			psi, vortices, err := solve(periodic(c, cells, "left", "right"), 2, exact.velocity)
			if err != nil {
				return err
			}
			if err := errors.Join(matches("psi", psi, exact.at, 1e-9), near("vortices on a ridge", float64(len(vortices)), 0, 0)); err != nil {
				return err
			}
		}
		return nil
	})
}

func TestTaylorGreenOnATorus(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		exact := stream(func(x, y float64) float64 { return math.Cos(2*math.Pi*x) * math.Cos(2*math.Pi*y) })
		psi, vortices, err := solve(periodic(c, 24, "left", "right", "bottom", "top"), 2, exact.velocity)
		if err != nil {
			return err
		}
		return errors.Join(matches("psi", psi, exact.at, 1e-4), near("vortices", float64(len(vortices)), 4, 0))
	})
}

func TestFlowsWithoutAStreamFunction(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		for i, m := range []*partition.Mesh{
			periodic(c, 4, "left", "right", "bottom", "top"),
			periodic(c, 4, "left", "right"),
			meshtest.Spec{Shape: mesh.Quadrilateral, Cells: 10, Keep: outsideHoles}.Mesh(c),
			meshtest.Spec{Shape: mesh.Hexahedron, Cells: 1}.Mesh(c),
		} {
			if _, _, err := solve(m, 1, func(p mesh.Point) mesh.Point { return mesh.Point{0, 0.1 + p[1]} }); fault.Of(err) != fault.Input {
				return fmt.Errorf("mesh %d: error %w", i, err)
			}
		}
		return nil
	})
}

func TestFluidAtRest(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		for _, cells := range []int{1, 4} {
			if _, vortices, err := solve(periodic(c, cells), 1, func(mesh.Point) mesh.Point { return mesh.Point{} }); err != nil || vortices != nil {
				return fmt.Errorf("vortices %v, error %w", vortices, err)
			}
		}
		return nil
	})
}

func TestVortexIsFoundOnce(t *testing.T) {
	// In the middle the vortex lies on a node, a side or a rank's border.
	cavity := stream(func(x, y float64) float64 { return -math.Pow(math.Sin(math.Pi*x)*math.Sin(math.Pi*y), 2) })
	slanted := stream(func(x, y float64) float64 {
		along, across := 0.8*(x-0.53)+0.6*(y-0.46), 0.8*(y-0.46)-0.6*(x-0.53)
		return 1 - along*along - 30*across*across
	})
	for _, s := range meshtest.Samples() {
		if s.Shape.Dim() == 3 {
			continue
		}
		t.Run(s.Name, func(t *testing.T) {
			commtest.Run(t, func(c comm.Comm) (err error) {
				spec := s.Spec
				for _, spec.Cells = range []int{16, 17} {
					m, h := spec.Mesh(c), 1/float64(spec.Cells)
					_, found, failure := solve(m, s.Order, cavity.velocity)
					// Values are of the order of the element plus one, and slopes of second order.
					values := 10 * math.Pow(h, float64(s.Order+1))
					// Linear triangles overshoot in the flat corners, by less than their error.
					found = slices.DeleteFunc(found, func(v Vortex) bool { return s.Order == 1 && 0 < v.Psi && v.Psi < h*h })
					err = errors.Join(err, failure, only(found, Vortex{0.5, 0.5, -1, -4 * math.Pi * math.Pi}, h*h, values, 600*h*h))

					space, tolerance := fem.NewSpace(m, s.Order), 1e-10
					if s.Curved {
						tolerance = h * h // the space holds no quadratic
					}
					found = Vortices(fieldOf(space, 1, slanted.at), fieldOf(space, 1, func(p mesh.Point) mesh.Point { return p }))
					err = errors.Join(err, only(found, Vortex{0.53, 0.46, 1, 0.53}, tolerance, tolerance, tolerance))
				}
				return err
			})
		})
	}
}

// only checks for a single vortex, with a tolerance for each thing known of it.
func only(found []Vortex, want Vortex, place, psi, vorticity float64) error {
	if len(found) != 1 {
		return fmt.Errorf("got %v, want %v", found, want)
	}
	v := found[0]
	return errors.Join(near("distance", math.Hypot(v.X-want.X, v.Y-want.Y), 0, place),
		near("psi", v.Psi, want.Psi, psi), near("vorticity", v.Vorticity, want.Vorticity, vorticity))
}

// Along a channel, each eddy is 1400 times weaker than the one before. The
// channel is narrow, so that the errors of the first fade faster still.
func TestFaintEddies(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		const decay, wave = 3 * 7.25, 3 * math.Pi
		exact := stream(func(x, y float64) float64 {
			return math.Exp(-decay*x) * math.Sin(wave*x) * y * y * (0.1 - y) * (0.1 - y)
		})
		box := mesh.Box{Max: mesh.Point{1, 0.1}, Cells: []int{150, 8}, Shape: mesh.Quadrilateral}
		m, err := partition.FromBox(c, box)
		if err != nil {
			return err
		}
		_, found, err := solve(m, 2, exact.velocity)
		if err != nil {
			return err
		}
		if len(found) != 3 {
			return fmt.Errorf("got %v, want three", found)
		}
		for k, v := range found {
			x := (math.Atan(wave/decay) + math.Pi*float64(k)) / wave
			err = errors.Join(err, near("x", v.X, x, 1e-3), near("psi", v.Psi/exact(x, 0.05), 1, 0.01))
		}
		return err
	})
}
