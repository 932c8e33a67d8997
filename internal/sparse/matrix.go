package sparse

import (
	"slices"

	"github.com/nsmpi/nsmpi/halo"
)

// CSR is a matrix in compressed rows, local to a rank.
type CSR struct {
	Starts  []int32 // row i has the entries Starts[i] up to Starts[i+1]
	Columns []int32
	Values  []float64
}

// NewCSR returns a matrix of no rows, with room for some.
func NewCSR(rows, entries int) CSR {
	return CSR{make([]int32, 1, rows+1), make([]int32, 0, entries), make([]float64, 0, entries)}
}

// Rows returns the number of rows.
func (a *CSR) Rows() int { return len(a.Starts) - 1 }

// Row returns the entries of a row.
func (a *CSR) Row(i int) (columns []int32, values []float64) {
	from, to := a.Starts[i], a.Starts[i+1]
	return a.Columns[from:to], a.Values[from:to:to]
}

// Append adds an entry to the row after the last.
func (a *CSR) Append(column int32, value float64) {
	a.Columns, a.Values = append(a.Columns, column), append(a.Values, value)
}

// EndRow makes a row of the entries appended since the last.
func (a *CSR) EndRow() { a.Starts = append(a.Starts, int32(len(a.Columns))) }

// Matrix is the rows that a rank owns. The columns are local indices of Cols.
// The rows of a square matrix are the indices that Cols owns.
type Matrix struct {
	CSR
	Cols *halo.IndexMap
}

// Isolate cuts the marked unknowns of a square matrix off from the others,
// leaving their diagonal entries. Collective.
func (a *Matrix) Isolate(owned []int32) {
	marked := make([]int32, a.Cols.Len())
	for _, i := range owned {
		marked[i] = 1
	}
	halo.NewScatterer[int32](a.Cols, 1).Update(marked)
	for i := range a.Rows() {
		columns, values := a.Row(i)
		for k, j := range columns {
			if int(j) != i && marked[i]+marked[j] > 0 {
				values[k] = 0
			}
		}
	}
}

// Ghosted returns a map with the owners of m, and ghosts of those of the
// global indices that other ranks own. Negative ones are skipped. Collective.
func Ghosted(m *halo.IndexMap, lists ...[]int64) *halo.IndexMap {
	var ghosts []int64
	first, end := m.First(), m.First()+int64(m.Owned())
	for _, globals := range lists {
		for _, g := range globals {
			if g >= 0 && (g < first || g >= end) {
				ghosts = append(ghosts, g)
			}
		}
	}
	slices.Sort(ghosts)
	return m.WithGhosts(slices.Clone(slices.Compact(ghosts)))
}

// renumbering takes the local indices of one map to those of another with the
// same owners and more ghosts.
type renumbering struct {
	owned  int32
	ghosts []int32
}

func renumber(from, to *halo.IndexMap) renumbering {
	r := renumbering{int32(from.Owned()), make([]int32, len(from.Ghosts()))}
	for i, ghost := range from.Ghosts() {
		r.ghosts[i], _ = to.Local(ghost)
	}
	return r
}

func (r renumbering) of(i int32) int32 {
	if i < r.owned {
		return i
	}
	return r.ghosts[i-r.owned]
}
