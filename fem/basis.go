package fem

import (
	"gonum.org/v1/gonum/mat"

	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/mesh"
)

// wanted says which of a function's value and reference slopes to sample.
type wanted struct {
	value  bool
	slopes [3]bool
}

// basis takes values between the nodes and the quadrature points of a batch.
type basis interface {
	// sample returns what is wanted, and perhaps more.
	sample(b *Batch, nodal Scalar, w wanted) (value Scalar, slopes Vector)
	// test sums source times each function and flux times its slopes over
	// the points, with the rule's weights. It may overwrite source.
	test(b *Batch, nodal, source Scalar, flux Vector)
}

// table is a basis tabulated on the reference cell.
type table struct {
	rule
	dim, size int
	order     []int          // for each function, its place among the cell's nodes
	values    []float64      // by point, then function
	gradients [][]mesh.Point // by point
	slopes    [3][]float64   // like values
	tests     [4][]float64   // the slopes and the values: transposed, and weighted

	fit       []float64 // least squares from points to nodes, made when first used
	transport map[bool][]float64
}

func tabulate(shape mesh.Shape, order int, r rule, places []int) *table {
	n, points := shape.Nodes(order), len(r.points)
	t := &table{rule: r, dim: shape.Dim(), size: n, order: places, values: make([]float64, points*n), transport: map[bool][]float64{}}
	for k := range t.slopes {
		t.slopes[k] = make([]float64, points*n)
	}
	values := make([]float64, n)
	for q, p := range r.points {
		gradients := make([]mesh.Point, n)
		shape.Basis(order, p, values, gradients)
		t.gradients = append(t.gradients, gradients)
		for i := range n {
			place := t.place(i)
			t.values[q*n+i] = values[place]
			for k, slope := range gradients[place] {
				t.slopes[k][q*n+i] = slope
			}
		}
	}
	for k, plain := range append(t.slopes[:], t.values) {
		t.tests[k] = weightedTranspose(plain, r.weights)
	}
	return t
}

func (t *table) place(function int) int {
	if t.order == nil {
		return function
	}
	return t.order[function]
}

// weightedTranspose transposes a matrix after scaling its rows.
func weightedTranspose(a, weights []float64) []float64 {
	rows, columns := len(weights), len(a)/len(weights)
	t := make([]float64, len(a))
	for k, v := range a {
		t[k%columns*rows+k/columns] = v * weights[k/columns]
	}
	return t
}

func (t *table) sample(b *Batch, nodal Scalar, w wanted) (value Scalar, slopes Vector) {
	return t.sampleScaled(b, nodal, w, &Vector{})
}

// sampleScaled is sample with each slope times a number for each lane, unless
// that is nil.
func (t *table) sampleScaled(b *Batch, nodal Scalar, w wanted, scales *Vector) (value Scalar, slopes Vector) {
	if w.value {
		value = b.New()
		simd.Contract(value, false, t.values, b.Points, t.size, nodal, 1, b.Lanes)
	}
	for k, isWanted := range w.slopes {
		if isWanted {
			slopes[k] = b.New()
			simd.ContractScaled(slopes[k], false, t.slopes[k], b.Points, t.size, nodal, scales[k], b.Lanes)
		}
	}
	return value, slopes
}

func (t *table) test(b *Batch, nodal, source Scalar, flux Vector) {
	t.testScaled(b, nodal, source, &flux, &[4]Scalar{})
}

// testScaled is test with each term times a number for each lane, unless that
// is nil: first the flux's, then the source's.
func (t *table) testScaled(b *Batch, nodal, source Scalar, flux *Vector, scales *[4]Scalar) {
	add := false
	for k, term := range [4]Scalar{flux[0], flux[1], flux[2], source} {
		if term != nil {
			simd.ContractScaled(nodal, add, t.tests[k], t.size, b.Points, term, scales[k], b.Lanes)
			add = true
		}
	}
}

// fitted returns the nodal values of the function closest to the samples.
func (t *table) fitted(b *Batch, samples Scalar) Scalar {
	if t.fit == nil {
		var mass, fit mat.Dense
		weighted := mat.NewDense(t.size, b.Points, t.tests[3])
		mass.Mul(weighted, mat.NewDense(b.Points, t.size, t.values))
		if err := fit.Solve(&mass, weighted); err != nil {
			panic("fem: too few quadrature points to fit a function")
		}
		t.fit = fit.RawMatrix().Data
	}
	nodal := b.work.take(t.size * b.Lanes)
	simd.Contract(nodal, false, t.fit, t.size, b.Points, samples, 1, b.Lanes)
	return nodal
}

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

func ones(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = 1
	}
	return values
}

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
