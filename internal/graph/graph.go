package graph

import "math/rand/v2"

// graph is an undirected graph with weights, in compressed rows. Neighbours
// numbered from size() on are ghosts: vertices of other ranks.
type graph struct {
	starts, neighbours []int32
	edgeWeights        []int32 // beside neighbours
	weights            []int32
}

// newGraph returns a graph without vertices that has room for the given
// numbers of vertices and of entries in their rows.
func newGraph(vertices, entries int) *graph {
	return &graph{
		starts:      make([]int32, 1, vertices+1),
		neighbours:  make([]int32, 0, entries),
		edgeWeights: make([]int32, 0, entries),
		weights:     make([]int32, 0, vertices),
	}
}

// endVertex adds a vertex whose edges were appended since the last one.
func (g *graph) endVertex(weight int32) {
	g.starts = append(g.starts, int32(len(g.neighbours)))
	g.weights = append(g.weights, weight)
}

func (g *graph) size() int32 { return int32(len(g.weights)) }

func (g *graph) around(v int32) []int32 { return g.neighbours[g.starts[v]:g.starts[v+1]] }

func (g *graph) edges(v int32) (neighbours, weights []int32) {
	from, to := g.starts[v], g.starts[v+1]
	return g.neighbours[from:to], g.edgeWeights[from:to]
}

// weigh returns the sum of the vertex weights, and the largest.
func (g *graph) weigh() (total, heaviest int64) {
	for _, weight := range g.weights {
		total += int64(weight)
		heaviest = max(heaviest, int64(weight))
	}
	return total, heaviest
}

// cut returns the weight of the edges between different parts.
func (g *graph) cut(part []int32) int64 {
	var twice int64
	for v := range g.size() {
		neighbours, weights := g.edges(v)
		for k, u := range neighbours {
			if part[u] != part[v] {
				twice += int64(weights[k])
			}
		}
	}
	return twice / 2
}

// subgraph returns the graph of the vertices on one side, and their names.
func (g *graph) subgraph(sides []int32, side int32, names []int32) (*graph, []int32) {
	index := make([]int32, g.size())
	vertices, entries := 0, 0
	for v := range g.size() {
		index[v] = -1
		if sides[v] == side {
			index[v] = int32(vertices)
			vertices++
			entries += len(g.around(v))
		}
	}
	sub, kept := newGraph(vertices, entries), make([]int32, 0, vertices)
	for v := range g.size() {
		if index[v] < 0 {
			continue
		}
		neighbours, weights := g.edges(v)
		for k, u := range neighbours {
			if index[u] >= 0 {
				sub.neighbours = append(sub.neighbours, index[u])
				sub.edgeWeights = append(sub.edgeWeights, weights[k])
			}
		}
		sub.endVertex(g.weights[v])
		kept = append(kept, names[v])
	}
	return sub, kept
}

// sequence returns 0, 1, ..., n-1.
func sequence(n int32) []int32 {
	values := make([]int32, n)
	for i := range values {
		values[i] = int32(i)
	}
	return values
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

// stir shuffles values within short stretches, so that a walk through them
// has no direction but still stays in the cache.
func stir(values []int32, random *rand.Rand) {
	const stretch = 1024
	for i := range values {
		j := i - random.IntN(i%stretch+1)
		values[i], values[j] = values[j], values[i]
	}
}
