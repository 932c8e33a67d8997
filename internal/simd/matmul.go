package simd

// product is a run of dense matrix products with the same A. The assembly
// knows its layout.
type product struct {
	a, b, c       *float64
	m, n, k       int
	lda, ldb, ldc int // in bytes
	add           int
	repeats       int      // B and C move on by their own sizes
	scales        *float64 // of the product's columns, or nil
}

// MatMul sets the m by n matrix C to A times B, or adds that product to it.
// The matrices are stored by rows, which lie lda, ldb and ldc apart.
func MatMul(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int, add bool) {
	if m == 0 || n == 0 {
		return
	}
	if level == scalar || k == 0 {
		matMulGo(m, n, k, a, lda, b, ldb, c, ldc, add)
		return
	}
	_, _, _ = a[(m-1)*lda+k-1], b[(k-1)*ldb+n-1], c[(m-1)*ldc+n-1]
	p := product{&a[0], &b[0], &c[0], m, n, k, 8 * lda, 8 * ldb, 8 * ldc, 0, 1, nil}
	p.run(add)
}

// Contract multiplies an m by k table into the middle axis of src, an array
// of repeats by k by n, and sets or adds to dst, of repeats by m by n.
func Contract(dst []float64, add bool, table []float64, m, k int, src []float64, repeats, n int) {
	if level == scalar {
		for r := range repeats {
			matMulGo(m, n, k, table, k, src[r*k*n:], n, dst[r*m*n:], n, add)
		}
		return
	}
	_, _, _ = table[m*k-1], src[repeats*k*n-1], dst[repeats*m*n-1]
	p := product{&table[0], &src[0], &dst[0], m, n, k, 8 * k, 8 * n, 8 * n, 0, repeats, nil}
	p.run(add)
}

// ContractScaled is Contract for one repeat, with each column of the product
// multiplied by its entry of scales, unless that is nil.
func ContractScaled(dst []float64, add bool, table []float64, m, k int, src, scales []float64, n int) {
	switch {
	case scales == nil:
		Contract(dst, add, table, m, k, src, 1, n)
	case level == scalar:
		var row [256]float64
		for i := range m {
			for from := 0; from < n; from += len(row) {
				part := row[:min(len(row), n-from)]
				matMulGo(1, len(part), k, table[i*k:], k, src[from:], n, part, 0, false)
				productGo(dst[i*n+from:][:len(part)], add, scales[from:], part)
			}
		}
	default:
		_, _, _, _ = table[m*k-1], src[k*n-1], dst[m*n-1], scales[n-1]
		p := product{&table[0], &src[0], &dst[0], m, n, k, 8 * k, 8 * n, 8 * n, 0, 1, &scales[0]}
		p.run(add)
	}
}

func (p *product) run(add bool) {
	if add {
		p.add = 1
	}
	if level == avx512 {
		matMulAVX512(p)
	} else {
		matMulAVX2(p)
	}
}

func matMulGo(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int, add bool) {
	for i := range m {
		row, l := c[i*ldc:][:n], 0
		if !add {
			clear(row)
		}
		for ; l+3 <= k; l += 3 {
			a0, a1, a2 := a[i*lda+l], a[i*lda+l+1], a[i*lda+l+2]
			b0, b1, b2 := b[l*ldb:][:n], b[(l+1)*ldb:][:n], b[(l+2)*ldb:][:n]
			for j := range row {
				row[j] += a0*b0[j] + a1*b1[j] + a2*b2[j]
			}
		}
		for ; l < k; l++ {
			a0, b0 := a[i*lda+l], b[l*ldb:][:n]
			for j := range row {
				row[j] += a0 * b0[j]
			}
		}
	}
}
