package mesh

// Basis evaluates the Lagrange functions of order 1 or 2 at the point xi of
// the reference cell: one value and one gradient per node. They map the
// reference cell onto a cell of the mesh. A polygon has no reference cell.
func (s Shape) Basis(order int, xi Point, values []float64, gradients []Point) {
	if s == Pyramid {
		pyramidBasis(xi, values, gradients)
		return
	}
	for i, node := range referenceNodes[s][:s.Nodes(order)] {
		// A cell is a product of simplices, and so is each function.
		f, axis := factor{value: 1}, 0
		for _, dim := range simplexFactors[s] {
			f.timesSimplex(order, node.place, xi, axis, axis+dim)
			axis += dim
		}
		values[i], gradients[i] = f.value, f.gradient
	}
}

var simplexFactors = [...][]int{
	Segment: {1}, Triangle: {2}, Quadrilateral: {1, 1}, Tetrahedron: {3}, Prism: {2, 1}, Hexahedron: {1, 1, 1},
}

// factor is a product of functions, with its gradient.
type factor struct {
	value    float64
	gradient Point
}

// timesSimplex multiplies f by the function that is one at the node, on the
// simplex that spans the axes from up to to.
func (f *factor) timesSimplex(order int, node, xi Point, from, to int) {
	rest, restAtNode := factor{value: 1}, 1.0
	for k := from; k < to; k++ {
		lambda := factor{value: xi[k]}
		lambda.gradient[k] = 1
		f.timesSilvester(order, node[k], lambda)
		rest.value -= xi[k]
		rest.gradient[k] = -1
		restAtNode -= node[k]
	}
	f.timesSilvester(order, restAtNode, rest)
}

// timesSilvester multiplies f by the polynomial in a barycentric coordinate
// that is one at the node and zero on each layer of nodes below it.
func (f *factor) timesSilvester(order int, atNode float64, lambda factor) {
	p := float64(order)
	for layer := 0.0; layer < p*atNode; layer++ {
		value, slope := (p*lambda.value-layer)/(layer+1), p/(layer+1)
		for k := range f.gradient {
			f.gradient[k] = f.gradient[k]*value + f.value*slope*lambda.gradient[k]
		}
		f.value *= value
	}
}

// pyramidBasis evaluates Bedrosian's rational functions, which are linear on
// the triangular sides and bilinear on the base.
func pyramidBasis(xi Point, values []float64, gradients []Point) {
	x, y, z := xi[0], xi[1], xi[2]
	var a, b float64 // x and y over the width at this height; any value serves at the apex
	if width := 1 - z; width > 1e-12 || width < -1e-12 {
		a, b = x/width, y/width
	}
	values[0], gradients[0] = 1-x-y-z+a*y, Point{b - 1, a - 1, a*b - 1}
	values[1], gradients[1] = x-a*y, Point{1 - b, -a, -a * b}
	values[2], gradients[2] = a*y, Point{b, a, a * b}
	values[3], gradients[3] = y-a*y, Point{-b, 1 - a, -a * b}
	values[4], gradients[4] = z, Point{0, 0, 1}
}
