package partition

import (
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/mesh"
)

// file is a mesh file in memory.
type file struct {
	points  []vertex
	entries []entry
	groups  []group
}

type entry struct {
	shape  mesh.Shape
	tag    int64
	nodes  []int64
	groups []int
}

// fileWith returns a file with the given points, tagged from 1.
func fileWith(points ...mesh.Point) *file {
	f := &file{}
	for i, p := range points {
		f.points = append(f.points, vertex{int64(i + 1), p})
	}
	return f
}

// add adds an element, tagged from 101.
func (f *file) add(shape mesh.Shape, nodes ...int64) *file {
	f.entries = append(f.entries, entry{shape, int64(len(f.entries) + 101), nodes, nil})
	return f
}

// in puts the last element in some groups.
func (f *file) in(groups ...int) *file {
	f.entries[len(f.entries)-1].groups = groups
	return f
}

func (f *file) named(dim, number int, name string) *file {
	f.groups = append(f.groups, group{dim, number, []byte(name)})
	return f
}

// fileOf writes out a mesh as cells of some order, moved by a map. Each cell
// has nodes of its own after the corners, and for those too if it is loose.
func fileOf(m *mesh.Mesh, order int, loose bool, move func(mesh.Point) mesh.Point) *file {
	f := &file{}
	for p, point := range m.Points {
		f.points = append(f.points, vertex{int64(7 * p), move(point)})
	}
	for cell := range int32(m.Cells()) {
		var nodes []int64
		for i, point := range m.AppendNodes(nil, cell, order) {
			if corners := m.CornersOf(cell); i < len(corners) && !loose {
				nodes = append(nodes, int64(7*corners[i]))
			} else {
				nodes = append(nodes, int64(7*len(f.points)))
				f.points = append(f.points, vertex{nodes[i], move(point)})
			}
		}
		f.add(m.Shapes[cell], nodes...)
	}
	for _, b := range m.Boundaries {
		f.named(m.Dim-1, b.Number, b.Name)
		for _, facet := range b.Facets {
			var nodes []int64
			for _, p := range m.AppendSide(nil, facet) {
				nodes = append(nodes, int64(7*p))
			}
			f.add(mesh.Segment+mesh.Shape(len(nodes)-2), nodes...).in(b.Number)
		}
	}
	return f
}

func inPlace(p mesh.Point) mesh.Point { return p }

func (f *file) source(sink mesh.Sink) (err error) {
	for _, e := range f.entries {
		if err == nil {
			err = sink.Element(e.shape, e.tag, slices.Clone(e.nodes), e.groups)
		}
	}
	for _, v := range f.points {
		if err == nil {
			err = sink.Point(v.id, v.point)
		}
	}
	for _, g := range f.groups {
		if err == nil {
			err = sink.Group(g.Dim, g.Number, string(g.Name))
		}
	}
	return err
}

func (f *file) read(c comm.Comm) (*Mesh, error) { return Read(c, "my.msh", f.source) }

// square has the corners of the unit square, and then those of the next to the right.
func square(more ...mesh.Point) *file {
	return fileWith(append([]mesh.Point{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {2, 0}, {2, 1}}, more...)...)
}

// cube has the corners of the unit cube.
func cube(more ...mesh.Point) *file {
	return fileWith(append([]mesh.Point{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}, more...)...)
}

// allSolids is a cube with a pyramid on top, a tetrahedron on that and a prism beside it.
func allSolids() *file {
	return cube(mesh.Point{0.5, 0.5, 2}, mesh.Point{0.5, -1, 2}, mesh.Point{2, 0, 0}, mesh.Point{2, 0, 1}).
		add(mesh.Hexahedron, 1, 2, 3, 4, 5, 6, 7, 8).add(mesh.Pyramid, 5, 6, 7, 8, 9).
		add(mesh.Tetrahedron, 5, 6, 9, 10).add(mesh.Prism, 2, 11, 3, 6, 12, 7).add(mesh.Quadrilateral, 1, 2, 3, 4).in(1)
}

// horseshoe is a polygon that is not star-shaped, with corners in line, around a square.
func horseshoe() *file {
	return fileWith([]mesh.Point{{0, 0}, {1.5, 0}, {3, 0}, {3, 2}, {2, 2}, {2, 1}, {1, 1}, {1, 2}, {0, 2}}...).
		add(mesh.Polygon, 1, 2, 3, 4, 5, 6, 7, 8, 9).add(mesh.Polygon, 7, 6, 5, 8).add(mesh.Segment, 1, 2).in(1)
}
