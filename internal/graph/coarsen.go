package graph

import (
	"math"
	"math/rand/v2"
	"slices"
)

const unmatched = -1

// weightLimit returns how heavy a vertex may grow on the way to a graph of
// the given size.
func weightLimit(total, size int64) int32 {
	return int32(min(2*total/size+1, math.MaxInt32/2))
}

// match pairs vertices along heavy edges, light vertices first, and returns
// each one's mate, which may be itself. Ghosts are left alone.
func (g *graph) match(limit int32, random *rand.Rand) []int32 {
	n := g.size()
	mates, order := slices.Repeat([]int32{unmatched}, int(n)), sequence(n)
	stir(order, random)
	single := n
	for _, v := range order {
		if mates[v] != unmatched {
			continue
		}
		mate, best, room := v, float32(0), limit-g.weights[v]
		neighbours, weights := g.edges(v)
		for k, u := range neighbours {
			if u >= n || mates[u] != unmatched || g.weights[u] > room {
				continue
			}
			if rating := float32(weights[k]) * float32(weights[k]) / float32(g.weights[u]); rating > best {
				mate, best = u, rating
			}
		}
		if mates[v], mates[mate] = mate, v; mate != v {
			single -= 2
		}
	}
	if single > n-n/4 {
		g.matchStrangers(mates, limit/2)
	}
	return mates
}

// matchStrangers pairs light single vertices in order, so that stars and
// graphs with few edges shrink too.
func (g *graph) matchStrangers(mates []int32, limit int32) {
	waiting := int32(unmatched)
	for v := range g.size() {
		switch {
		case mates[v] != v || g.weights[v] > limit:
		case waiting == unmatched:
			waiting = v
		default:
			mates[v], mates[waiting], waiting = waiting, v, unmatched
		}
	}
}

// numberPairs gives both mates of each pair one number, and counts the pairs.
func numberPairs(mates, coarse []int32) (pairs int32) {
	for v, mate := range mates {
		if int32(v) <= mate {
			coarse[v], coarse[mate] = pairs, pairs
			pairs++
		}
	}
	return pairs
}

// contract merges each vertex with its mate. coarse gives the new number of
// each vertex and ghost; the new graph has the given numbers of both.
func (g *graph) contract(mates, coarse []int32, vertices, ghosts int32) *graph {
	c := newGraph(int(vertices), 0)
	neighbours, weights := make([]int32, len(g.neighbours)), make([]int32, len(g.neighbours))
	ends := make([]int32, vertices+ghosts) // just past a vertex's latest entry
	var end int32
	for v := range g.size() {
		if mates[v] < v {
			continue
		}
		start, self, weight := end, coarse[v], int32(0)
		for member := v; ; member = mates[v] {
			weight += g.weights[member]
			around, edgeWeights := g.edges(member)
			for k, u := range around {
				switch u = coarse[u]; {
				case u == self:
				case ends[u] > start:
					weights[ends[u]-1] += edgeWeights[k]
				default:
					neighbours[end], weights[end] = u, edgeWeights[k]
					end++
					ends[u] = end
				}
			}
			if member == mates[v] {
				break
			}
		}
		c.starts, c.weights = append(c.starts, end), append(c.weights, weight)
	}
	c.neighbours, c.edgeWeights = neighbours[:end], weights[:end]
	return c
}

// coarsen returns a graph of about half the size on the way to the target
// size, and where each vertex went; or nil if g is as small as it gets.
func (g *graph) coarsen(target int32, random *rand.Rand) (*graph, []int32) {
	if g.size() <= target {
		return nil, nil
	}
	total, _ := g.weigh()
	mates, coarse := g.match(weightLimit(total, int64(target)), random), make([]int32, g.size())
	pairs := numberPairs(mates, coarse)
	if stalled(int64(g.size()), int64(pairs)) {
		return nil, nil
	}
	return g.contract(mates, coarse, pairs, 0), coarse
}

func stalled(before, after int64) bool { return after >= before-before/16 }

// project gives each vertex the part of the coarse vertex that it went into.
func project(coarsePart, coarse []int32) []int32 {
	part := make([]int32, len(coarse))
	for v, c := range coarse {
		part[v] = coarsePart[c]
	}
	return part
}
