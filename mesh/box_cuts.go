package mesh

import "slices"

// boxCuts lists the cells into which a box cell is cut. Bit k of a corner is
// its offset along axis k. The triangles' diagonal rises to the right, as in
// FreeFEM and DOLFINx. The tetrahedra are Kuhn's: one for each path from
// corner 0 to corner 7, so that opposite faces are cut alike.
var boxCuts = map[Shape][][]int{
	Triangle:      {{0, 1, 3}, {0, 3, 2}},
	Quadrilateral: {{0, 1, 3, 2}},
	Tetrahedron:   {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}},
	Hexahedron:    {{0, 1, 3, 2, 4, 5, 7, 6}},
}

func cornerOffset(corner int) index { return index{corner & 1, corner >> 1 & 1, corner >> 2} }

// cornersOf returns the lattice points at the corners of a block of box cells.
func (b Box) cornersOf(cells block) block {
	cells.hi = cells.hi.plus(cornerOffset(1<<b.Dim() - 1))
	return cells
}

// addCuts fills m with the cells into which the box cells of a region are cut.
func (b Box) addCuts(m *Mesh, whole block, own region) {
	lattice, numbers := b.addLattice(m, whole, own)
	cuts, facets := boxCuts[b.Shape], facetsOnSides(b.Shape)
	var steps []int
	for corner := range 1 << b.Dim() {
		steps = append(steps, lattice.offset(lattice.lo.plus(cornerOffset(corner))))
	}

	cells := own.size() * len(cuts)
	m.Shapes = slices.Repeat([]Shape{b.Shape}, cells)
	m.CellIDs = make([]int64, 0, cells)
	m.Starts = slices.Grow(m.Starts, cells)
	m.Corners = make([]int32, 0, cells*len(cuts[0]))
	for i := range own.all() {
		for side, on := range facets {
			if k := side / 2; i[k] == side%2*(b.Cells[k]-1) {
				for _, f := range on {
					m.addExterior(Facet{int32(len(m.CellIDs)) + f.Cell, f.Side}, side)
				}
			}
		}
		origin := lattice.offset(i)
		for c, cut := range cuts {
			for _, corner := range cut {
				m.Corners = append(m.Corners, numbers[origin+steps[corner]])
			}
			m.Starts = append(m.Starts, int32(len(m.Corners)))
			m.CellIDs = append(m.CellIDs, int64(whole.offset(i)*len(cuts)+c))
		}
	}
}

// addLattice fills m with the corners of the box cells of a region. It returns
// a block that holds them all, and their numbers in m by offset in that block.
func (b Box) addLattice(m *Mesh, whole block, own region) (lattice block, numbers []int32) {
	lattice = b.cornersOf(own.bounds())
	numbers = make([]int32, lattice.size())
	count := 0
	for _, cells := range own {
		for _, i := range b.cornersOf(cells).all() {
			if used := &numbers[lattice.offset(i)]; *used == 0 {
				*used = 1
				count++
			}
		}
	}
	var coordinates [3][]float64
	for k := range b.Cells {
		a := b.axis(k)
		for i := lattice.lo[k]; i < lattice.hi[k]; i++ {
			coordinates[k] = append(coordinates[k], a.at(float64(i)))
		}
	}
	all := b.cornersOf(whole)
	m.Points, m.PointIDs = make([]Point, 0, count), make([]int64, 0, count)
	for offset, i := range lattice.all() {
		if numbers[offset] == 0 {
			continue
		}
		var p Point
		for k := range b.Cells {
			p[k] = coordinates[k][i[k]-lattice.lo[k]]
		}
		numbers[offset] = int32(len(m.Points))
		m.Points, m.PointIDs = append(m.Points, p), append(m.PointIDs, int64(all.offset(i)))
	}
	return lattice, numbers
}

// facetsOnSides returns, for each side of a box cell, the facets of its cuts that lie there.
func facetsOnSides(s Shape) [][]Facet {
	facets := make([][]Facet, 2*s.Dim())
	for side := range facets {
		for c, cut := range boxCuts[s] {
			for f, corners := range s.Sides() {
				off := func(corner int) bool { return cornerOffset(cut[corner])[side/2] != side%2 }
				if !slices.ContainsFunc(corners, off) {
					facets[side] = append(facets[side], Facet{int32(c), int32(f)})
				}
			}
		}
	}
	return facets
}
