package sparse

import (
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/halo"
)

// Pattern lists the entries of a square matrix that several ranks add to. It
// has a row for each local node, ghosts included, with ascending columns.
//
// The entries of ghost rows are themselves ghosts, of the owners' entries, so
// one accumulation over Entries completes a matrix.
type Pattern struct {
	Starts, Columns []int32
	Cols            *halo.IndexMap // the nodes, and all that the owned rows touch
	Entries         *halo.IndexMap
	column          renumbering // of a node
}

// NewPattern joins the ranks' patterns. The function row appends the local
// nodes that this rank couples to a local node, each once. Collective.
func NewPattern(nodes *halo.IndexMap, row func(dst []int32, node int32) []int32) *Pattern {
	c, owned := nodes.Comm(), int32(nodes.Owned())
	var scratch []int32
	outgoing := map[int][]int64{} // pairs of row and column
	for i := owned; i < int32(nodes.Len()); i++ {
		scratch = row(scratch[:0], i)
		slices.Sort(scratch)
		owner := nodes.Owner(nodes.Global(i))
		for _, j := range scratch {
			outgoing[owner] = append(outgoing[owner], nodes.Global(i), nodes.Global(j))
		}
	}
	parcels := comm.Route(c, outgoing)
	lists := [][]int64{nodes.Ghosts()}
	for _, parcel := range parcels {
		lists = append(lists, parcel.Values)
	}
	p := &Pattern{Cols: Ghosted(nodes, lists...)}
	p.column = renumber(nodes, p.Cols)

	foreign := map[int32][]int32{}
	for _, parcel := range parcels {
		for pair := range slices.Chunk(parcel.Values, 2) {
			i, j := p.locals(pair)
			foreign[i] = append(foreign[i], j)
		}
	}
	p.fill(nodes.Len(), row, foreign)

	entries := halo.NewIndexMap(c, int(p.Starts[owned]))
	replies := map[int][]int64{}
	for _, parcel := range parcels {
		for pair := range slices.Chunk(parcel.Values, 2) {
			replies[parcel.Rank] = append(replies[parcel.Rank], entries.First()+int64(p.search(p.locals(pair))))
		}
	}
	var ghosts []int64
	for _, parcel := range comm.Route(c, replies) {
		ghosts = append(ghosts, parcel.Values...)
	}
	p.Entries = entries.WithGhosts(ghosts)
	return p
}

func (p *Pattern) locals(pair []int64) (row, column int32) {
	row, _ = p.Cols.Local(pair[0])
	column, _ = p.Cols.Local(pair[1])
	return row, column
}

func (p *Pattern) fill(rows int, row func([]int32, int32) []int32, foreign map[int32][]int32) {
	const stride = 61 // of the rows sampled to size the arrays
	var scratch []int32
	sampled := 0
	for i := 0; i < rows; i += stride {
		scratch = row(scratch[:0], int32(i))
		sampled += len(scratch) + len(foreign[int32(i)])
	}
	p.Starts, p.Columns = make([]int32, 1, rows+1), make([]int32, 0, sampled*(stride+4))
	for i := range int32(rows) {
		scratch = row(scratch[:0], i)
		for k, j := range scratch {
			scratch[k] = p.column.of(j)
		}
		scratch = append(scratch, foreign[i]...)
		slices.Sort(scratch)
		p.Columns = append(p.Columns, slices.Compact(scratch)...)
		p.Starts = append(p.Starts, int32(len(p.Columns)))
	}
}

// Find returns the entry that couples two local nodes.
func (p *Pattern) Find(row, node int32) int32 { return p.search(row, p.column.of(node)) }

func (p *Pattern) search(row, column int32) int32 {
	at := p.Starts[row]
	for n := p.Starts[row+1] - at; n > 1; n -= n / 2 {
		at += n / 2 & ((p.Columns[at+n/2] - column - 1) >> 31) // no branch to mispredict
	}
	return at
}

// Matrix returns the owned rows with the given values, which it shares.
func (p *Pattern) Matrix(values []float64) *Matrix {
	n := p.Entries.Owned()
	return &Matrix{CSR{p.Starts[:p.Cols.Owned()+1], p.Columns[:n], values[:n]}, p.Cols}
}
