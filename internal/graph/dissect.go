package graph

import (
	"math/rand/v2"
	"slices"
)

// NestedDissection returns the vertices of an undirected graph in an order of
// elimination that causes little fill. Vertex v has the neighbours
// neighbours[starts[v]:starts[v+1]], each once, and is not among them.
func NestedDissection(starts, neighbours []int32) []int32 {
	n := int32(max(len(starts)-1, 0))
	g, leaders, nextTwin := compress(&graph{starts: starts, neighbours: neighbours}, n)
	d := dissector{separation: newSeparation(g.size()), leaves: newMinimumDegree(g), random: seeded(0)}
	names := sequence(g.size())
	d.dissect(g, names)

	order := make([]int32, 0, n)
	for _, name := range names {
		for v := leaders[name]; v >= 0; v = nextTwin[v] {
			order = append(order, v)
		}
	}
	return order
}

type dissector struct {
	separation *separation
	leaves     *minimumDegree
	random     *rand.Rand
}

// dissect sorts the names of g's vertices: one side, the other, the separator.
func (d *dissector) dissect(g *graph, names []int32) {
	const leaf = 160
	if g.size() <= leaf {
		d.leaves.sort(names)
		return
	}
	sides := d.separation.separate(g, d.random)
	sorted := make([]int32, 0, len(names))
	for side := range int32(2) {
		half, kept := g.subgraph(sides, side, names)
		if half.size() < g.size() {
			d.dissect(half, kept)
		}
		sorted = append(sorted, kept...)
	}
	for v, side := range sides {
		if side == between {
			sorted = append(sorted, names[v])
		}
	}
	copy(names, sorted)
}

// compress merges twins: neighbours whose other neighbours are the same, like
// the unknowns of one node. Vertex c of the result stands for leaders[c] and
// those that follow it in nextTwin, which ends with -1.
func compress(g *graph, n int32) (compressed *graph, leaders, nextTwin []int32) {
	hashes := make([]uint64, n)
	for v := range n {
		hash := scramble(v)
		for _, u := range g.around(v) {
			hash += scramble(u)
		}
		hashes[v] = hash
	}
	// Any order is valid, so a collision of hashes could only cost some fill.
	group, nextTwin, entries := slices.Repeat([]int32{-1}, int(n)), slices.Repeat([]int32{-1}, int(n)), 0
	for v := range n {
		if group[v] >= 0 {
			continue
		}
		group[v], leaders, entries = int32(len(leaders)), append(leaders, v), entries+len(g.around(v))
		last := v
		for _, u := range g.around(v) {
			if hashes[u] == hashes[v] && group[u] < 0 {
				group[u], nextTwin[last], last = group[v], u, u
			}
		}
	}
	compressed = newGraph(len(leaders), entries)
	for _, v := range leaders {
		for _, u := range g.around(v) {
			if leaders[group[u]] == u {
				compressed.neighbours = append(compressed.neighbours, group[u])
				compressed.edgeWeights = append(compressed.edgeWeights, 1)
			}
		}
		var weight int32
		for ; v >= 0; v = nextTwin[v] {
			weight++
		}
		compressed.endVertex(weight)
	}
	return compressed, leaders, nextTwin
}

func scramble(v int32) uint64 {
	const golden = 0x9e3779b97f4a7c15
	x := uint64(v+1) * golden
	x = (x ^ x>>32) * golden
	return x ^ x>>29
}
