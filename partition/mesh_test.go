package partition

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/mesh"
)

func TestBoundaryNames(t *testing.T) {
	f := square().add(mesh.Quadrilateral, 1, 2, 3, 4).add(mesh.Segment, 1, 2).in(1, 2).add(mesh.Segment, 2, 3).in(2, 3).add(mesh.Segment, 3, 4).in(2).
		named(1, 1, "Wall").named(1, 2, "WALL").named(1, 3, "Inlet")
	commtest.Run(t, func(c comm.Comm) error {
		m, err := f.read(c)
		if err != nil {
			return err
		}
		if err := m.Select("low", func(p mesh.Point) bool { return p[1] < 0.5 }); err != nil {
			return err
		}
		for _, name := range []string{"Wall", "3", "inlet", "low"} {
			if facets, err := m.Boundary(name); m.sum(len(facets)) != 1 {
				return errors.Join(fmt.Errorf("%s has not one facet", name), err)
			}
		}
		_, ambiguous := m.Boundary("wall")
		_, misspelt := m.Boundary("inlte")
		return errors.Join(checkRefusal(ambiguous, "Wall, WALL"), checkRefusal(misspelt, `Wall, WALL, Inlet, low. Did you mean "Inlet"?`),
			checkRefusal(m.Select("low", func(mesh.Point) bool { return true }), "already"),
			checkRefusal(m.Select("far", func(p mesh.Point) bool { return p[0] > 1 }), "empty"))
	})
}

func TestPairFiles(t *testing.T) {
	whole := unitBox(mesh.Quadrilateral, 3, 2).Piece(0, 1)
	skewed := func(by float64) *file {
		return fileOf(whole, 1, false, func(p mesh.Point) mesh.Point { return mesh.Point{p[0], p[1] + by*p[0]*p[1]*(1-p[1])} })
	}
	commtest.Run(t, func(c comm.Comm) error {
		near, errNear := skewed(1e-6).read(c)
		far, errFar := skewed(0.1).read(c)
		walled, errWalled := slit([]int{1}, []int{2}).read(c)
		if err := errors.Join(errNear, errFar, errWalled); err != nil {
			return err
		}
		err := errors.Join(near.Pair("right", "left"), walled.Pair("1", "2"),
			checkRefusal(near.Pair("left", "top"), "earlier pair"), checkRefusal(far.Pair("top", "top"), "share facets"),
			checkRefusal(far.Pair("left", "right"), `"left" at (0, 0.25) has no partner at (1, 0.25)`))
		if err != nil {
			return err
		}
		near.Scale(2)
		if _, regions := walled.Regions(); near.Nodes(1).Map.Size() != 9 || near.Periodic[0].Shift != (mesh.Point{-2}) || regions != 1 {
			return fmt.Errorf("wrong nodes, shift %v or %d regions", near.Periodic[0].Shift, regions)
		}
		return nil
	})
}

// Partners are found wherever their centres and sizes fall in the grids of the search.
func TestPairGradedAndRough(t *testing.T) {
	box := unitBox(mesh.Quadrilateral, 1, 2000)
	box.Stretch = []float64{1, 1000}
	whole := box.Piece(0, 1)
	for p := 3; p < len(whole.Points)-2; p += 2 {
		y := whole.Points[p-1][1]
		whole.Points[p][1] += min(9e-6, 0.009*min(y-whole.Points[p-3][1], whole.Points[p+1][1]-y)) * float64(p%4-2)
	}
	f := fileOf(whole, 1, false, inPlace)
	commtest.Run(t, func(c comm.Comm) error {
		m, err := f.read(c)
		if err != nil {
			return err
		}
		return m.Pair("left", "right")
	})
}

func TestLinearNodesOfABoxGoByRows(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		m, err := FromBox(c, unitBox(mesh.Hexahedron, 5, 4, 3))
		if err == nil && !slices.IsSortedFunc(m.Nodes(1).Keys, compareKeys) {
			err = errors.New("the nodes are out of order")
		}
		return err
	})
}

func TestKeysDoNotDependOnTheRanks(t *testing.T) {
	var first []key
	commtest.Run(t, func(c comm.Comm) error {
		m, err := periodicBox(c, unitBox(mesh.Tetrahedron, 3, 2, 2), 2)
		if err != nil {
			return err
		}
		keys := slices.SortedFunc(slices.Values(comm.Gather(c, m.Nodes(2).Keys)), compareKeys)
		if c.Size() == 1 {
			first = keys
		} else if !slices.Equal(first, keys) {
			err = errors.New("the keys differ from those on one rank")
		}
		return err
	})
}

func TestCut(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		m, err := FromBox(c, unitBox(mesh.Quadrilateral, 6, 2))
		if err != nil {
			return err
		}
		for _, want := range [][3]int{{1, 0, 1}, {2, 2, 1}, {24, 16, 2}} {
			if _, cut, imbalance := m.Cut(want[0]); cut != int64(want[1]) || imbalance != float64(want[2]) {
				err = fmt.Errorf("%d parts cut %d facets with an imbalance of %g, want %v", want[0], cut, imbalance, want[1:])
			}
		}
		return err
	})
}

func TestFingerprintTellsMeshesApart(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		m, err := FromBox(c, unitBox(mesh.Polygon, 3, 4))
		if err != nil {
			return err
		}
		seen := map[uint64]bool{m.Fingerprint(): true}
		m.Scale(1.5)
		seen[m.Fingerprint()] = true
		if m, err = m.Refine(); err != nil {
			return err
		}
		seen[m.Fingerprint()] = true
		err = m.Pair("left", "right")
		if seen[m.Fingerprint()] = true; len(seen) != 4 {
			err = errors.Join(err, errors.New("two meshes have one fingerprint"))
		}
		return err
	})
}

func TestManyRanks(t *testing.T) {
	f := fileOf(unitBox(mesh.Triangle, 6, 6).Piece(0, 1), 1, false, inPlace)
	err := embedded.Run(100, func(c comm.Comm) error {
		m, err := refined(f, 1)(c)
		if err != nil {
			return err
		}
		return errors.Join(m.Pair("left", "right"), checkNodes(m, 2, 24*25))
	})
	if err != nil {
		t.Fatal(err)
	}
}

func BenchmarkBoxNodes(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		err := embedded.Run(2, func(c comm.Comm) error {
			m, err := FromBox(c, unitBox(mesh.Hexahedron, 64, 64, 64))
			if err == nil {
				m.Nodes(1)
			}
			return err
		})
		if err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	f := fileOf(unitBox(mesh.Triangle, 400, 400).Piece(0, 1), 1, false, inPlace)
	b.ReportAllocs()
	for b.Loop() {
		if err := embedded.Run(2, func(c comm.Comm) error { _, err := f.read(c); return err }); err != nil {
			b.Fatal(err)
		}
	}
}
