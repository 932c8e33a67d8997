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
