package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func random[T Float](r *rand.Rand, n int) []T {
	x := make([]T, n)
	for i := range x {
		x[i] = T(r.NormFloat64())
	}
	return x
}

func randomIndices(r *rand.Rand, n, limit int) []int32 {
	x := make([]int32, n)
	for i := range x {
		if x[i] = r.Int32N(int32(limit)); i > 0 && x[i-1] < int32(limit-1) && r.IntN(8) > 0 {
			x[i] = x[i-1] + 1
		}
	}
	return x
}

// twins runs a kernel on the same random inputs at every level, and compares
// the results with the plain Go ones.
func twins[T Float](t *testing.T, tolerance float64, kernel func(r *rand.Rand) []T) {
	defer func(old instructions) { level = old }(level)
	for seed := range uint64(300) {
		level = scalar
		want := kernel(rand.New(rand.NewPCG(seed, 1)))
		for level = avx2; level <= supported(); level++ {
			for i, got := range kernel(rand.New(rand.NewPCG(seed, 1))) {
				if !(math.Abs(float64(got-want[i])) <= tolerance) {
					t.Fatalf("%s, seed %d: entry %d is %g, want %g", Name(), seed, i, got, want[i])
				}
			}
		}
	}
}

func TestVectorKernelsMatchTheirTwins(t *testing.T) {
	twins(t, 1e-11, func(r *rand.Rand) []float64 {
		n := r.IntN(2500)
		x, y, z, sums := random[float64](r, n), random[float64](r, n), random[float64](r, n), make([]float64, 2)
		Dots(sums, x, [][]float64{y, z})
		Combine(x, random[float64](r, 3), x, y, z)
		Axpy(0.3, x, y)
		Scale(z, -2, y)
		return slices.Concat(sums, x, y, z)
	})
	twins(t, 1e-5, func(r *rand.Rand) []float64 {
		n := r.IntN(100)
		x, narrow := random[float64](r, n), make([]float32, n)
		Narrow(narrow, x)
		Weigh(narrow, 0.7, narrow, random[float32](r, n))
		Widen(x, narrow)
		return x
	})
}

func TestProductsMatchTheirTwin(t *testing.T) {
	twins(t, 1e-13, func(r *rand.Rand) []float64 {
		n := r.IntN(100)
		period := n
		if r.IntN(2) == 0 {
			period = 16 << r.IntN(3)
			n = period * (1 + r.IntN(5))
		}
		var a, b [][]float64
		for range 1 + r.IntN(3) {
			a, b = append(a, random[float64](r, period)), append(b, random[float64](r, n))
		}
		dst := random[float64](r, n)
		Products(dst, r.IntN(2) == 0, a, b)
		return dst
	})
}

func TestMatrixProductsMatchTheirTwins(t *testing.T) {
	twins(t, 1e-12, func(r *rand.Rand) []float64 {
		m, n, k, repeats := 1+r.IntN(20), 1+r.IntN(80), 1+r.IntN(10), 1+r.IntN(3)
		c, dst := random[float64](r, m*(n+3)), random[float64](r, repeats*m*n)
		MatMul(m, n, k, random[float64](r, m*(k+1)), k+1, random[float64](r, k*(n+2)), n+2, c, n+3, r.IntN(2) == 0)
		Contract(dst, r.IntN(2) == 0, random[float64](r, m*k), m, k, random[float64](r, repeats*k*n), repeats, n)
		return append(c, dst...)
	})
}

func TestMatMulByHand(t *testing.T) {
	c := []float64{1, 1}
	MatMul(2, 1, 2, []float64{1, 2, 3, 4}, 2, []float64{5, 6}, 1, c, 1, true)
	if want := []float64{18, 40}; !slices.Equal(c, want) {
		t.Errorf("got %v, want %v", c, want)
	}
}

func TestIndexedKernelsMatchTheirTwins(t *testing.T) {
	twins(t, 1e-12, func(r *rand.Rand) []float64 {
		const nodes = 20
		width, n := 1+r.IntN(3), 16*(1+r.IntN(4))
		x, split := random[float64](r, nodes*width), make([]float64, n*width)
		Gather(split, x, randomIndices(r, n, nodes), width)
		ScatterAdd(x, split, randomIndices(r, n, nodes), width)

		values, offsets := random[float64](r, 40), make([]uint16, 3*n)
		for i := range offsets {
			offsets[i] = uint16(r.IntN(10))
		}
		ScatterRows(values, []int32{0, 10, 30}, randomIndices(r, n, 3), offsets, random[float64](r, 3*n))

		y, cut := random[float64](r, 3*width), r.Int32N(41)
		RowProducts(y, r.IntN(2) == 0, []Row{{2, 0, cut}, {0, cut, 40}}, randomIndices(r, 40, nodes), values, x, width)
		return slices.Concat(split, x, values, y)
	})
}

func randomSweep[T Float](r *rand.Rand) []T {
	rows := 20 + r.IntN(70)
	var m Sliced[T]
	for range (rows + SliceRows - 1) / SliceRows {
		width := r.IntN(9) - 4
		m.Slices = append(m.Slices, Slice{int32(width), r.Int32N(int32(len(m.Values)/SliceRows + 1))})
		m.Values = append(m.Values, random[T](r, max(width, -width)*SliceRows)...)
		m.Indices = append(m.Indices, randomIndices(r, max(width*SliceRows, -width), rows-SliceRows)...)
	}
	s := Sweep[T]{Y: random[T](r, rows), X: random[T](r, rows), Alpha: -1.5, Beta: 0.5, Gamma: T(r.IntN(2)), Omega: 0.25}
	if r.IntN(2) == 0 {
		s.B = random[T](r, rows)
	}
	if r.IntN(2) == 0 {
		s.D = random[T](r, rows)
	}
	m.Run(&s)
	return s.Y
}

func TestSweepsMatchTheirTwin(t *testing.T) {
	twins(t, 1e-13, randomSweep[float64])
	twins(t, 1e-5, randomSweep[float32])
}

func TestTheCapIsHeeded(t *testing.T) {
	if got, err := choose("Scalar"); got != scalar || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := choose("sse"); err == nil {
		t.Error("an unknown cap passed")
	}
}

func TestBlockKernelsMatchTheirTwins(t *testing.T) {
	twins(t, 1e-4, func(r *rand.Rand) []float32 {
		n := 1 + r.IntN(9)
		x, blocks, rows := make([]Quad, n), make([]Block, 3*n), make([]Row, n)
		for k := range blocks {
			blocks[k] = Block(random[float32](r, 16))
		}
		for i := range int32(n) {
			x[i], rows[i] = Quad(random[float32](r, 4)), Row{int32(n) - 1 - i, 3 * i, 3*i + r.Int32N(4)}
		}
		AddBlockProduct(&blocks[0], -0.3, &blocks[1], &blocks[2])
		AddBlock(&blocks[1], 0.7, &blocks[0])
		y, columns := make([]Quad, n), randomIndices(r, 3*n, n)
		BlockRows(y, nil, 1, rows, columns, blocks, x)
		BlockRows(x, y, -0.1, rows, columns, blocks, x)
		all := slices.Concat(blocks[0][:], blocks[1][:])
		for i := range x {
			all = append(append(all, x[i][:]...), y[i][:]...)
		}
		return all
	})
}

func TestScaledContractionMatchesItsTwin(t *testing.T) {
	twins(t, 1e-12, func(r *rand.Rand) []float64 {
		m, k, n := 1+r.IntN(12), 1+r.IntN(12), 1+r.IntN(300)
		dst := random[float64](r, m*n)
		ContractScaled(dst, r.IntN(2) == 0, random[float64](r, m*k), m, k, random[float64](r, k*n), random[float64](r, n), n)
		return dst
	})
}
