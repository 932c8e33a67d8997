package simd

// Products sets dst to the sum of the elementwise products of a[k] and b[k],
// or adds that sum to it. There are one to three terms, and dst may be a
// factor of the first.
//
// The a[k] may all be shorter than dst, and are then repeated; their length
// is in that case a power of two, at least 16, that divides dst's.
func Products(dst []float64, add bool, a, b [][]float64) {
	period, mask := len(dst), -1
	if len(a[0]) < period {
		period, mask = len(a[0]), 8*len(a[0])-1
	}
	for k := range a {
		_, _ = a[k][:period], b[k][:len(dst)]
	}
	n := vectorized(len(dst))
	switch {
	case n == 0:
	case level == avx512:
		productsAVX512(&dst[0], n, add, a, b, mask)
	default:
		productsAVX2(&dst[0], n, add, a, b, mask)
	}
	for from := n; from < len(dst); from += period {
		for k := range a {
			productGo(dst[from:min(from+period, len(dst))], add || k > 0, a[k][from%period:], b[k][from:])
		}
	}
}

func productGo(dst []float64, add bool, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	if add {
		for i := range dst {
			dst[i] += a[i] * b[i]
		}
		return
	}
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Multiply sets dst to the elementwise product of a and b, as [Products] does.
func Multiply(dst, a, b []float64) { Products(dst, false, [][]float64{a}, [][]float64{b}) }

// MultiplyAdd adds the elementwise product of a and b to dst, as [Products]
// does.
func MultiplyAdd(dst, a, b []float64) { Products(dst, true, [][]float64{a}, [][]float64{b}) }
