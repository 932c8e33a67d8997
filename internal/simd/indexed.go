package simd

// The kernels in this file follow indices into a vector x that holds one to
// three values per index, side by side. The assembly trusts the indices.

// Gather splits the values at the given indices into one list per component:
// dst[c*len(indices)+i] = x[indices[i]*width+c].
func Gather(dst, x []float64, indices []int32, width int) {
	n := len(indices)
	_ = dst[:width*n]
	if n > 0 && vectorized(n) == n {
		if level == avx512 {
			gatherAVX512(&dst[0], &x[0], &indices[0], n, width)
		} else {
			gatherAVX2(&dst[0], &x[0], &indices[0], n, width)
		}
		return
	}
	for c := range width {
		part := dst[c*n:][:n]
		for i, index := range indices {
			part[i] = x[int(index)*width+c]
		}
	}
}

// ScatterAdd is the transpose of [Gather]. Indices may repeat.
func ScatterAdd(x, src []float64, indices []int32, width int) {
	n := len(indices)
	_ = src[:width*n]
	if n > 0 && vectorized(n) == n {
		if level == avx512 {
			scatterAVX512(&x[0], &src[0], &indices[0], n, width)
		} else {
			scatterAVX2(&x[0], &src[0], &indices[0], n, width)
		}
		return
	}
	for c := range width {
		part := src[c*n:][:n]
		for i, index := range indices {
			x[int(index)*width+c] += part[i]
		}
	}
}

// ScatterRows adds a row of each of several element matrices to a sparse
// matrix: values[starts[rows[l]]+offsets[j*len(rows)+l]] += src[j*len(rows)+l].
func ScatterRows(values []float64, starts, rows []int32, offsets []uint16, src []float64) {
	lanes := len(rows)
	src = src[:len(offsets)]
	if level > scalar {
		scatterRowsAVX2(&values[0], &starts[0], &rows[0], lanes, &offsets[0], len(offsets), &src[0])
		return
	}
	for l, row := range rows {
		entries := values[starts[row]:]
		for k := l; k < len(offsets); k += lanes {
			entries[offsets[k]] += src[k]
		}
	}
}

// Row names a row of a sparse matrix and a stretch of its entries.
type Row struct {
	Index, From, To int32
}

// RowProducts multiplies rows of a scalar sparse matrix into each component
// of x, and sets or adds to those rows of y. It is fastest when rows of equal
// length follow one another.
func RowProducts(y []float64, add bool, rows []Row, columns []int32, values, x []float64, width int) {
	if level > scalar && len(rows) > 0 && len(columns) > 0 && len(x) > 0 {
		rowProductsAVX2(&y[0], add, &rows[0], len(rows), &columns[0], &values[0], &x[0], width)
		return
	}
	for _, row := range rows {
		var s0, s1, s2 float64
		entries := values[row.From:row.To]
		switch indices := columns[row.From:row.To]; width {
		case 1:
			for k, j := range indices {
				s0 += entries[k] * x[j]
			}
		case 2:
			for k, j := range indices {
				a, v := entries[k], x[2*int(j):2*int(j)+2]
				s0, s1 = s0+a*v[0], s1+a*v[1]
			}
		default:
			for k, j := range indices {
				a, v := entries[k], x[3*int(j):3*int(j)+3]
				s0, s1, s2 = s0+a*v[0], s1+a*v[1], s2+a*v[2]
			}
		}
		sums, out := [3]float64{s0, s1, s2}, y[int(row.Index)*width:][:width]
		for c := range out {
			if add {
				sums[c] += out[c]
			}
			out[c] = sums[c]
		}
	}
}
