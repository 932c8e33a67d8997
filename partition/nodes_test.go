package partition

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/halo"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/internal/geometry"
	"github.com/nsmpi/nsmpi/mesh"
)

func unitBox(shape mesh.Shape, cells ...int) mesh.Box {
	box := mesh.Box{Shape: shape, Cells: cells}
	fill(box.Max[:len(cells)], 1)
	return box
}

// periodicBox returns a box that is periodic along its first axes.
func periodicBox(c comm.Comm, box mesh.Box, axes int) (*Mesh, error) {
	m, err := FromBox(c, box)
	for k := 0; k < axes && err == nil; k++ {
		err = m.Pair(m.Boundaries[2*k].Name, m.Boundaries[2*k+1].Name)
	}
	return m, err
}

// forBoxes runs a check on unit boxes of several shapes and periodicities.
func forBoxes(t *testing.T, check func(m *Mesh, box mesh.Box) error) {
	t.Helper()
	commtest.Run(t, func(c comm.Comm) error {
		for _, box := range []mesh.Box{
			unitBox(mesh.Triangle, 5, 4), unitBox(mesh.Triangle, 1, 2), unitBox(mesh.Quadrilateral, 1, 1), unitBox(mesh.Quadrilateral, 2, 6),
			unitBox(mesh.Tetrahedron, 2, 1, 3), unitBox(mesh.Hexahedron, 4, 3, 2), unitBox(mesh.Hexahedron, 1, 2, 1),
		} {
			for axes := range box.Dim() + 1 {
				m, err := periodicBox(c, box, axes)
				if err == nil {
					err = comm.Agree(c, check(m, box))
				}
				if err != nil {
					return fmt.Errorf("%v %v, periodic along %d axes: %w", box.Shape, box.Cells, axes, err)
				}
			}
		}
		return nil
	})
}

// checkNodes checks that all cells agree on where each node lies, up to
// periods of one, and that there are as many nodes and keys as wanted.
func checkNodes(m *Mesh, order int, want int64) error {
	nodes := m.Nodes(order)
	keys := comm.Gather(m.Comm, nodes.Keys)
	slices.SortFunc(keys, compareKeys)
	places := make([]float64, 3*nodes.Map.Len())
	each := func(visit func(stored []float64, p mesh.Point)) {
		for cell := range int32(m.Cells()) {
			for i, p := range m.AppendNodes(nil, cell, order) {
				for k := range m.Periodic {
					p[k] -= math.Floor(p[k] + 1e-9)
				}
				visit(places[3*nodes.OfCell[int(nodes.Starts[cell])+i]:][:3], p)
			}
		}
	}
	each(func(stored []float64, p mesh.Point) { copy(stored, p[:]) })
	halo.NewScatterer[float64](nodes.Map, 3).Update(places)
	var err error
	each(func(stored []float64, p mesh.Point) {
		if geometry.Distance(mesh.Point(stored), p) > 1e-9 {
			err = fmt.Errorf("a node of order %d lies at both %v and %v", order, stored, p)
		}
	})
	if distinct := len(slices.Compact(keys)); nodes.Map.Size() != want || int64(distinct) != want || !slices.IsSorted(nodes.Map.Ghosts()) {
		err = fmt.Errorf("order %d has %d nodes and %d keys, want %d; ghosts %v", order, nodes.Map.Size(), distinct, want, nodes.Map.Ghosts())
	}
	return comm.Agree(m.Comm, err)
}

func TestNodesOfBoxes(t *testing.T) {
	forBoxes(t, func(m *Mesh, box mesh.Box) error {
		for order := 1; order <= 2; order++ {
			want := int64(1)
			for k, n := range box.Cells {
				if k < len(m.Periodic) {
					want *= int64(order * n)
				} else {
					want *= int64(order*n + 1)
				}
			}
			if err := checkNodes(m, order, want); err != nil {
				return err
			}
		}
		return nil
	})
}

// checkNeighbours checks that each neighbour has a side in the same place, and
// that just the exterior facets have none.
func checkNeighbours(m *Mesh) error {
	type located struct {
		rank, cell int32
		centre     mesh.Point
	}
	starts, across := m.Neighbours()
	var sides []located
	for f := range m.allSides() {
		sides = append(sides, located{int32(m.Comm.Rank()), f.Cell, m.patches([]mesh.Facet{f}, 0, 0)[0].centre()})
	}
	all := comm.Gather(m.Comm, sides)
	for f := range m.allSides() {
		i := starts[f.Cell] + f.Side
		n, centre := across[i], sides[i].centre
		if n.Period != 0 {
			k := max(n.Period, -n.Period)
			centre = geometry.Add(centre, float64(n.Period/k), m.Periodic[k-1].Shift)
		}
		found := slices.ContainsFunc(all, func(s located) bool {
			return s.rank == n.Rank && s.cell == n.Cell && s != sides[i] && geometry.Distance(s.centre, centre) < 1e-9
		})
		if found == slices.Contains(m.Exterior, f) || !found && n.Rank != -1 {
			return fmt.Errorf("the facet at %v has the neighbour %+v", sides[i].centre, n)
		}
	}
	return nil
}

func TestNeighboursOfBoxes(t *testing.T) {
	forBoxes(t, func(m *Mesh, _ mesh.Box) error { return checkNeighbours(m) })
}
