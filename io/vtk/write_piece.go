package vtk

import (
	"fmt"
	"slices"

	"github.com/nsmpi/nsmpi/internal/raw"
	"github.com/nsmpi/nsmpi/mesh"
)

// Piece is one rank's cells and the values on them. It may be empty, but it
// has the same arrays, in the same order, on every rank.
//
// A cell is linear or quadratic according to its number of nodes, which come
// in the order of [mesh.Shape.Node].
type Piece struct {
	Points []mesh.Point
	Shapes []mesh.Shape
	Starts []int32 // cell c has the nodes Nodes[Starts[c]:Starts[c+1]]
	Nodes  []int32 // indices into Points

	PointData, CellData []Array
}

// Array is named values on the points or the cells of a piece.
type Array struct {
	name, kind string
	components int
	tuples     int
	blocks     func(yield func([]byte) bool) // the bytes, in parts of any size
}

// Floats returns an array with width values per point or cell, side by side.
// A width of 2 is written with a third component of zero, since ParaView takes
// only three for a vector. The values are not copied.
func Floats(name string, width int, values []float64) Array {
	if width != 2 {
		return plainArray(name, "Float64", width, values)
	}
	tuples := len(values) / 2
	return derivedArray(name, "Float64", 3, tuples, func(dst []float64, i int) []float64 {
		return append(dst, values[2*i], values[2*i+1], 0)
	})
}

// Ints returns an array with one value per point or cell. The values are not
// copied.
func Ints(name string, values []int32) Array { return plainArray(name, "Int32", 1, values) }

func plainArray[T any](name, kind string, components int, values []T) Array {
	return Array{name, kind, components, len(values) / components, slices.Values([][]byte{raw.Bytes(values)})}
}

// derivedArray makes its values a few at a time.
func derivedArray[T any](name, kind string, components, tuples int, appendTuple func([]T, int) []T) Array {
	return Array{name, kind, components, tuples, func(yield func([]byte) bool) {
		const batch = 4096
		var values []T
		for i := range tuples {
			if values = appendTuple(values, i); len(values) >= batch || i == tuples-1 {
				if !yield(raw.Bytes(values)) {
					return
				}
				values = values[:0]
			}
		}
	}}
}

// section is an XML element that holds arrays.
type section struct {
	tag    string
	arrays []Array
}

// sections returns the piece's arrays in the order in which they are stored.
func (p *Piece) sections() []section {
	check := func(arrays []Array, tuples int) []Array {
		for _, a := range arrays {
			if a.tuples != tuples {
				panic(fmt.Sprintf("vtk: array %q has %d tuples where %d are needed", a.name, a.tuples, tuples))
			}
		}
		return arrays
	}
	cells := len(p.Shapes)
	return []section{
		{"PointData", check(p.PointData, len(p.Points))},
		{"CellData", check(p.CellData, cells)},
		{"Points", []Array{Floats("Points", 3, raw.Values[float64](raw.Bytes(p.Points)))}},
		{"Cells", []Array{
			derivedArray("connectivity", "Int32", 1, cells, p.appendNodes),
			derivedArray("offsets", "Int32", 1, cells, func(dst []int32, c int) []int32 { return append(dst, p.Starts[c+1]-p.Starts[0]) }),
			derivedArray("types", "UInt8", 1, cells, p.appendType),
		}},
	}
}

// writtenTypes are VTK's numbers for the linear and the quadratic cells.
var writtenTypes = [...][2]uint8{
	mesh.Segment: {3, 21}, mesh.Triangle: {5, 22}, mesh.Quadrilateral: {9, 28}, mesh.Polygon: {typePolygon},
	mesh.Tetrahedron: {10, 24}, mesh.Pyramid: {14}, mesh.Prism: {13, 32}, mesh.Hexahedron: {12, 29},
}

func (p *Piece) appendType(dst []uint8, cell int) []uint8 {
	shape, nodes := p.Shapes[cell], int(p.Starts[cell+1]-p.Starts[cell])
	switch {
	case shape == mesh.Polygon || nodes == shape.Nodes(1):
		return append(dst, writtenTypes[shape][0])
	case nodes == shape.Nodes(2):
		return append(dst, writtenTypes[shape][1])
	}
	panic(fmt.Sprintf("vtk: a %v with %d nodes", shape, nodes))
}

// appendNodes mirrors linear prisms: the base of VTK's linear wedge runs
// clockwise as seen from its top, unlike that of its 18-node wedge.
func (p *Piece) appendNodes(dst []int32, cell int) []int32 {
	n := p.Nodes[p.Starts[cell]:p.Starts[cell+1]]
	if p.Shapes[cell] == mesh.Prism && len(n) == mesh.Prism.Nodes(1) {
		return append(dst, n[0], n[2], n[1], n[3], n[5], n[4])
	}
	return append(dst, n...)
}
