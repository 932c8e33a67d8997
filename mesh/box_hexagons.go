package mesh

// hexagons is a honeycomb whose rows are shifted by a quarter of a cell to the
// left and to the right in turn, and cut off by the box.
//
// Measured in box cells, its vertices lie on zigzag lines, half a cell apart
// and a sixth of a cell above and below the lines between the rows. That is
// the Voronoi diagram of the cells' centres where the hexagons are regular,
// and its image under scaling elsewhere, so cells stay convex at any aspect.
// The first and last zigzag are flattened onto the bottom and the top, which
// they divide evenly.
type hexagons struct{ nx, ny int }

func hexagonsOf(b Box) hexagons { return hexagons{b.Cells[0], b.Cells[1]} }

// appendTile appends the corners of the tile of a box cell.
func (h hexagons) appendTile(dst []vertex, cell index) []vertex {
	row := cell[1]
	left, right := h.edge(cell[0], row), h.edge(cell[0]+1, row)
	for k := left; k <= right; k++ {
		if k == left || k == right || h.bends(row) {
			dst = append(dst, h.vertex(k, row))
		}
	}
	for k := right; k >= left; k-- {
		if k == left || k == right || h.bends(row+1) {
			dst = append(dst, h.vertex(k, row+1))
		}
	}
	return dst
}

// edge returns the column of vertices at which tile i of a row begins.
// Column k lies at k/2 + 1/4, but the first and last are moved onto the sides.
func (h hexagons) edge(i, row int) int {
	switch i {
	case 0:
		return 0
	case h.nx:
		return 2*h.nx - 1
	}
	return 2*i - 1 + row%2
}

// bends reports whether a zigzag line has a vertex inside a tile's side.
func (h hexagons) bends(line int) bool { return line > 0 && line < h.ny }

func (h hexagons) vertex(k, line int) vertex {
	x, y := float64(k)/2+0.25, float64(line)
	switch {
	case k == 0:
		x = 0
	case k == 2*h.nx-1:
		x = float64(h.nx)
	case h.bends(line):
		y += float64((k+line)%2*2-1) / 6
	default:
		x = float64((k + 1) / 2)
	}
	return vertex{int64(line*2*h.nx + k), [2]float64{x, y}}
}
