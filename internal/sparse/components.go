package sparse

import (
	"cmp"
	"slices"

	"github.com/nsmpi/nsmpi/halo"
	"github.com/nsmpi/nsmpi/internal/simd"
)

// Components applies one scalar matrix to every component of a vector in one
// pass. It works on the matrix in place, which suits values that change.
type Components struct {
	matrix    *Matrix
	width     int
	inner     []simd.Row
	border    border[float64]
	sources   []int32 // of the border's values
	ghosts    []float64
	scatterer *halo.Scatterer[float64]
}

// NewComponents returns an operator on vectors with width values per node.
// The columns of each row ascend.
func NewComponents(a *Matrix, width int) *Components {
	c := &Components{
		matrix:    a,
		width:     width,
		inner:     make([]simd.Row, a.Rows()),
		ghosts:    make([]float64, width*len(a.Cols.Ghosts())),
		scatterer: halo.NewScatterer[float64](a.Cols, width),
	}
	c.border, c.sources = borderOf[float64](a)
	for i := range c.inner {
		c.inner[i] = simd.Row{Index: int32(i), From: a.Starts[i], To: a.Starts[i+1]}
	}
	for _, row := range c.border.rows {
		c.inner[row.Index].To -= row.To - row.From
	}
	const window = 256 // rows that stay in cache, among which equal lengths are grouped
	for rows := range slices.Chunk(c.inner, window) {
		slices.SortStableFunc(rows, func(a, b simd.Row) int { return cmp.Compare(a.To-a.From, b.To-b.From) })
	}
	return c
}

// Refresh takes note of new values in the matrix.
func (c *Components) Refresh() {
	for k, source := range c.sources {
		c.border.values[k] = c.matrix.Values[source]
	}
}

// Apply sets y to A x. Collective.
func (c *Components) Apply(y, x []float64) {
	c.scatterer.BeginUpdate(x, c.ghosts)
	simd.RowProducts(y, false, c.inner, c.matrix.Columns, c.matrix.Values, x, c.width)
	c.scatterer.EndUpdate()
	simd.RowProducts(y, true, c.border.rows, c.border.columns, c.border.values, c.ghosts, c.width)
}
