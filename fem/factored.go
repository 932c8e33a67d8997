package fem

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/mesh"
)

// factored is the basis of a quadratic hexahedron, applied one axis at a
// time. Slopes are taken from the values at the points.
type factored struct {
	n                  int       // points per axis
	values, slopes     []float64 // along an axis: from nodes, and from points
	tests, testsSlopes []float64
}

const nodesPerAxis = 3

// lexicographic lists the nodes of a quadratic hexahedron with x fastest.
func lexicographic() []int {
	order := make([]int, mesh.Hexahedron.Nodes(2))
	for i := range order {
		p, _ := mesh.Hexahedron.Node(i)
		order[int(2*dot(p, mesh.Point{1, nodesPerAxis, nodesPerAxis * nodesPerAxis}))] = i
	}
	return order
}

func factor(line rule) *factored {
	t, n := tabulate(mesh.Segment, 2, line, []int{0, 2, 1}), len(line.points)
	var slopes mat.Dense // which takes the values of a quadratic to its slopes
	var inverse mat.Dense
	if err := inverse.Solve(mat.NewDense(n, nodesPerAxis, t.values), mat.NewDiagDense(n, ones(n))); err != nil {
		panic("fem: too few quadrature points to factor a basis")
	}
	slopes.Mul(mat.NewDense(n, nodesPerAxis, t.slopes[0]), &inverse)
	f := &factored{n: n, values: t.values, slopes: slopes.RawMatrix().Data, tests: t.tests[3]}
	f.testsSlopes = weightedTranspose(f.slopes, line.weights)
	for k := range f.testsSlopes {
		f.testsSlopes[k] /= line.weights[k/n] // tests applies that weight again
	}
	return f
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// sweep applies an m by k matrix along all three axes.
func sweep(b *Batch, y Scalar, matrix []float64, m, k int, x Scalar) {
	mark := b.work.used
	once, twice := b.work.take(k*k*m*b.Lanes), b.work.take(k*m*m*b.Lanes)
	simd.Contract(once, false, matrix, m, k, x, k*k, b.Lanes)
	simd.Contract(twice, false, matrix, m, k, once, k, m*b.Lanes)
	simd.Contract(y, false, matrix, m, k, twice, 1, m*m*b.Lanes)
	b.work.used = mark
}

// alongAxis applies a square matrix along one axis of the points.
func (f *factored) alongAxis(b *Batch, dst Scalar, add bool, matrix []float64, axis int, x Scalar) {
	inner := [3]int{1, f.n, f.n * f.n}[axis]
	simd.Contract(dst, add, matrix, f.n, f.n, x, f.n*f.n/inner, inner*b.Lanes)
}

func (f *factored) sample(b *Batch, nodal Scalar, w wanted) (value Scalar, slopes Vector) {
	value = b.New()
	sweep(b, value, f.values, f.n, nodesPerAxis, nodal)
	for k, isWanted := range w.slopes {
		if isWanted {
			slopes[k] = b.New()
			f.alongAxis(b, slopes[k], false, f.slopes, k, value)
		}
	}
	return value, slopes
}

func (f *factored) test(b *Batch, nodal, source Scalar, flux Vector) {
	add := source != nil
	if !add {
		source = b.New()
	}
	for k, term := range flux {
		if term != nil {
			f.alongAxis(b, source, add, f.testsSlopes, k, term)
			add = true
		}
	}
	sweep(b, nodal, f.tests, nodesPerAxis, f.n, source)
}
