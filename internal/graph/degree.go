package graph

import (
	"math"
	"math/bits"
	"slices"
)

// minimumDegree orders small sets of a graph's vertices. It eliminates them in
// a matrix of bits, where a vertex has as many columns as it weighs. Vertices
// around the set count in the degrees, since they are eliminated later.
type minimumDegree struct {
	*graph
	columns []int32 // one more than each vertex's first column; zero between uses
	placed  []int32 // the vertices that have columns
	rows    []uint64
}

func newMinimumDegree(g *graph) *minimumDegree {
	return &minimumDegree{graph: g, columns: make([]int32, g.size())}
}

// place gives columns to the set and then to the vertices around it, and
// returns their number.
func (m *minimumDegree) place(set []int32) (width int32) {
	m.placed = m.placed[:0]
	add := func(vertices []int32) {
		for _, v := range vertices {
			if m.columns[v] == 0 {
				m.columns[v], m.placed = width+1, append(m.placed, v)
				width += m.weights[v]
			}
		}
	}
	add(set)
	for _, v := range set {
		add(m.around(v))
	}
	return width
}

func (m *minimumDegree) toggle(row []uint64, v int32) {
	for c := m.columns[v] - 1; c < m.columns[v]-1+m.weights[v]; c++ {
		row[c>>6] ^= 1 << (c & 63)
	}
}

// sort puts the set in the order of elimination.
func (m *minimumDegree) sort(set []int32) {
	words := int(m.place(set)+63) / 64
	m.rows = slices.Grow(m.rows[:0], words*len(set))[:words*len(set)]
	clear(m.rows)
	row := func(i int) []uint64 { return m.rows[i*words:][:words] }
	degrees, members := make([]int32, len(set)), make([]int32, 0, len(set))
	for i, v := range set {
		m.toggle(row(i), v)
		for _, u := range m.around(v) {
			m.toggle(row(i), u)
			degrees[i] += m.weights[u]
		}
		for range m.weights[v] {
			members = append(members, int32(i))
		}
	}
	for k := range set {
		i := slices.Index(degrees, slices.Min(degrees))
		set[k], degrees[i] = m.placed[i], math.MaxInt32
		clique := row(i)
		m.toggle(clique, set[k])
		for w, word := range clique[:(len(members)+63)/64] {
			for ; word != 0; word &= word - 1 {
				c := 64*w + bits.TrailingZeros64(word)
				if c < len(members) && (c == 0 || members[c] != members[c-1]) {
					j := int(members[c])
					m.toggle(row(j), set[k])
					degrees[j] = unite(row(j), clique) - m.weights[m.placed[j]]
				}
			}
		}
	}
	for _, v := range m.placed {
		m.columns[v] = 0
	}
}

// unite adds the bits of other to row, and counts the result.
func unite(row, other []uint64) int32 {
	count := 0
	for w, word := range other[:len(row)] {
		row[w] |= word
		count += bits.OnesCount64(row[w])
	}
	return int32(count)
}
