package blocks

import (
	"math"
	"slices"

	"github.com/nsmpi/nsmpi/internal/simd"
)

// ilu is the incomplete factorization of a rank's own rows and columns.
type ilu struct {
	lower, upper triangle // the upper one's rows run backwards, and start with the diagonal
	place        []*simd.Block
	row          []simd.Block
}

type triangle struct {
	rows    []simd.Row
	columns []int32
	values  []simd.Block
}

func (t *triangle) addRow(i int32, columns []int32) {
	t.rows = append(t.rows, simd.Row{Index: i, From: int32(len(t.columns)), To: int32(len(t.columns) + len(columns))})
	t.columns = append(t.columns, columns...)
}

func newILU(a *Matrix[float32]) *ilu {
	n := int32(a.Cols.Owned())
	f := &ilu{place: make([]*simd.Block, n)}
	for i := range n {
		f.lower.addRow(i, a.Columns[a.Starts[i]:a.Find(i, i)])
		j := n - 1 - i
		rest := a.Columns[a.Find(j, j):a.Starts[j+1]]
		owned, _ := slices.BinarySearch(rest, n)
		f.upper.addRow(j, rest[:owned])
	}
	f.lower.values, f.upper.values = make([]simd.Block, len(f.lower.columns)), make([]simd.Block, len(f.upper.columns))
	return f
}

// factor factorizes a, with each row as amend leaves a copy of it.
func (f *ilu) factor(a *Matrix[float32], amend func(i int32, row []simd.Block)) {
	n := int32(len(f.place))
	for i := range n {
		f.row = append(f.row[:0], a.Values[a.Starts[i]:a.Starts[i+1]]...)
		amend(i, f.row)
		lower, upper := f.lower.rows[i], f.upper.rows[n-1-i]
		before := lower.To - lower.From
		columns := a.Columns[a.Starts[i]:][:before+upper.To-upper.From]
		for k, j := range columns {
			f.place[j] = &f.row[k]
		}
		// The upper rows hold the inverse pivot, then minus that times the rest.
		for k, j := range columns[:before] {
			pivot := f.upper.rows[n-1-j]
			for l := pivot.From + 1; l < pivot.To; l++ {
				if target := f.place[f.upper.columns[l]]; target != nil {
					simd.AddBlockProduct(target, 1, &f.row[k], &f.upper.values[l])
				}
			}
			multiplier := &f.lower.values[int(lower.From)+k]
			*multiplier = simd.Block{}
			simd.AddBlockProduct(multiplier, 1, &f.row[k], &f.upper.values[pivot.From])
		}
		stored := f.upper.values[upper.From:upper.To]
		clear(stored)
		stored[0] = inverse(&f.row[before])
		for k := 1; k < len(stored); k++ {
			simd.AddBlockProduct(&stored[k], -1, &stored[0], &f.row[int(before)+k])
		}
		for _, j := range columns {
			f.place[j] = nil
		}
	}
}

// inverse inverts a block by Gauss-Jordan elimination, the pressure last. An
// unknown without a pivot is left at zero.
func inverse(block *simd.Block) (inverted simd.Block) {
	var a [Size][Size]float64
	for k, v := range block {
		a[k/Size][k%Size] = float64(v)
	}
	for k := range a {
		pivot := 0.0
		if math.Abs(a[k][k]) > 1e-5*math.Abs(float64(block[k*(Size+1)])) {
			pivot = 1 / a[k][k]
		}
		a[k][k] = 1
		for j := range a {
			a[k][j] *= pivot
		}
		for i := range a {
			if factor := a[i][k]; i != k && factor != 0 {
				a[i][k] = 0
				for j := range a {
					a[i][j] -= factor * a[k][j]
				}
			}
		}
	}
	for k := range inverted {
		inverted[k] = float32(a[k/Size][k%Size])
	}
	return inverted
}

// solve sets x to the factors' answer for b, which may be x.
func (f *ilu) solve(x, b []simd.Quad) {
	simd.BlockRows(x, b, -1, f.lower.rows, f.lower.columns, f.lower.values, x)
	simd.BlockRows(x, nil, 1, f.upper.rows, f.upper.columns, f.upper.values, x)
}
