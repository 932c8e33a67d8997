package mesh

import "slices"

// vertex is a corner of a tile, at a place measured in box cells.
type vertex struct {
	id int64
	at [2]float64
}

// addPolygons fills m with the tiles of the box cells of a region.
func (b Box) addPolygons(m *Mesh, whole block, own region) {
	appendTile := hexagonsOf(b).appendTile
	if b.Tiling == Voronoi {
		appendTile = voronoiOf(b, whole, own.bounds()).appendTile
	}
	corners := make([]vertex, 0, 6*own.size())
	for i := range own.all() {
		first := len(corners)
		corners = appendTile(corners, i)
		tile := corners[first:]
		for f, from := range tile {
			to := tile[(f+1)%len(tile)]
			for side := range 4 {
				if k, wall := side/2, float64(side%2*b.Cells[side/2]); from.at[k] == wall && to.at[k] == wall {
					m.addExterior(Facet{int32(m.Cells()), int32(f)}, side)
				}
			}
		}
		m.Shapes = append(m.Shapes, Polygon)
		m.CellIDs = append(m.CellIDs, int64(whole.offset(i)))
		m.Starts = append(m.Starts, int32(len(corners)))
	}

	ids := make([]int64, len(corners))
	for c, v := range corners {
		ids[c] = v.id
	}
	slices.Sort(ids)
	m.PointIDs = slices.Clone(slices.Compact(ids))
	m.Points, m.Corners = make([]Point, len(m.PointIDs)), make([]int32, len(corners))
	x, y := b.axis(0), b.axis(1)
	for c, v := range corners {
		p, _ := slices.BinarySearch(m.PointIDs, v.id)
		m.Corners[c], m.Points[p] = int32(p), Point{x.at(v.at[0]), y.at(v.at[1])}
	}
}
