package sparse

import (
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/halo"
)

// Accumulator sums multiples of rows into the rows of a new matrix
// (Gustavson, ACM Trans. Math. Softw. 4, 1978).
type Accumulator struct {
	CSR
	entry []int32 // one past the last entry made in each column
}

// NewAccumulator returns an empty matrix with room for some entries.
func NewAccumulator(rows, columns, entries int) *Accumulator {
	return &Accumulator{NewCSR(rows, entries), make([]int32, columns)}
}

// Add adds to an entry of the row after the last.
func (s *Accumulator) Add(column int32, value float64) {
	if k := s.entry[column]; k > s.Starts[len(s.Starts)-1] {
		s.Values[k-1] += value
		return
	}
	s.Append(column, value)
	s.entry[column] = int32(len(s.Columns))
}

// multiply returns a times b, which has the given number of columns, in about
// as many entries as stated.
func multiply(a, b *CSR, columns, entries int) *CSR {
	product := NewAccumulator(a.Rows(), columns, entries)
	sums, seen := make([]float64, columns), product.entry
	touched := make([]int32, columns+1)
	for i := range a.Rows() {
		inner, factors := a.Row(i)
		n, stamp := 0, int32(i+1)
		for k, l := range inner {
			outer, values := b.Row(int(l))
			for m, j := range outer {
				// Writing first and counting after leaves no branch to mispredict.
				touched[n] = j
				n += int(uint32(seen[j]-stamp) >> 31)
				seen[j] = stamp
				sums[j] += factors[k] * values[m]
			}
		}
		for _, j := range touched[:n] {
			product.Append(j, sums[j])
			sums[j] = 0
		}
		product.EndRow()
	}
	return &product.CSR
}

func transpose(a *CSR, columns int) *CSR {
	n := a.Starts[a.Rows()]
	t := &CSR{make([]int32, columns+2), make([]int32, n), make([]float64, n)}
	for _, j := range a.Columns[:n] {
		t.Starts[j+2]++
	}
	for j := range columns {
		t.Starts[j+2] += t.Starts[j+1]
	}
	for i := range a.Rows() {
		rowColumns, values := a.Row(i)
		for k, j := range rowColumns {
			at := t.Starts[j+1]
			t.Columns[at], t.Values[at] = int32(i), values[k]
			t.Starts[j+1]++
		}
	}
	t.Starts = t.Starts[:columns+1]
	return t
}

// Coarsening is the outcome of [Galerkin].
type Coarsening struct {
	Matrix  *Matrix
	Pattern *Pattern // of Matrix, over the columns of Prolongation
	// Prolongation is P with a row for each column of A, ghosts included.
	Prolongation *Matrix
}

// Galerkin returns the product P' A P. Collective.
func Galerkin(a, p *Matrix) Coarsening {
	extended := withGhostRows(p, a.Cols)
	nodes := extended.Cols
	ap := multiply(&a.CSR, &extended.CSR, nodes.Len(), 5*len(p.Columns)/2)
	restriction := transpose(&CSR{extended.Starts[:a.Rows()+1], extended.Columns, extended.Values}, nodes.Len())
	local := multiply(restriction, ap, nodes.Len(), len(p.Columns)/2)

	pattern := NewPattern(nodes, func(dst []int32, i int32) []int32 {
		columns, _ := local.Row(int(i))
		return append(dst, columns...)
	})
	values := make([]float64, len(pattern.Columns))
	for i := range local.Rows() {
		columns, sums := local.Row(i)
		for k, j := range columns {
			values[pattern.Find(int32(i), j)] = sums[k]
		}
	}
	halo.NewScatterer[float64](pattern.Entries, 1).Accumulate(values)
	return Coarsening{pattern.Matrix(values), pattern, extended}
}

// withGhostRows returns p followed by copies of the other ranks' rows that
// are ghosts in the given map. Collective.
func withGhostRows(p *Matrix, rows *halo.IndexMap) *Matrix {
	type entry struct {
		column int64 // -1 ends a row
		value  float64
	}
	c := rows.Comm()
	wanted := map[int][]int64{}
	for _, ghost := range rows.Ghosts() {
		wanted[rows.Owner(ghost)] = append(wanted[rows.Owner(ghost)], ghost)
	}
	replies := map[int][]entry{}
	for _, parcel := range comm.Route(c, wanted) {
		var reply []entry
		for _, row := range parcel.Values {
			columns, values := p.Row(int(row - rows.First()))
			for k, j := range columns {
				reply = append(reply, entry{p.Cols.Global(j), values[k]})
			}
			reply = append(reply, entry{column: -1})
		}
		replies[parcel.Rank] = reply
	}
	var entries []entry
	var columns []int64
	for _, parcel := range comm.Route(c, replies) {
		entries = append(entries, parcel.Values...)
	}
	for _, e := range entries {
		columns = append(columns, e.column)
	}

	// The values are shared: p's own end where the copies begin.
	extended := &Matrix{CSR{p.Starts, slices.Grow(slices.Clip(p.Columns), len(entries)+1), p.Values}, Ghosted(p.Cols, p.Cols.Ghosts(), columns)}
	column := renumber(p.Cols, extended.Cols)
	for k, j := range p.Columns {
		extended.Columns[k] = column.of(j)
	}
	for _, e := range entries {
		if e.column < 0 {
			extended.EndRow()
			continue
		}
		j, _ := extended.Cols.Local(e.column)
		extended.Append(j, e.value)
	}
	return extended
}
