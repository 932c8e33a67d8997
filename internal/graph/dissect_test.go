package graph

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// dissect returns the order of a graph, after checking that it is one.
func (a adjacency) dissect(t rapid.TB) []int32 {
	starts := []int32{0}
	for v, row := range a {
		starts = append(starts, starts[v]+int32(len(row)))
	}
	order := NestedDissection(starts, slices.Concat(a...))
	if !slices.Equal(slices.Sorted(slices.Values(order)), sequence(int32(len(a)))) {
		t.Fatalf("not a permutation: %v", order)
	}
	return order
}

// fill counts the entries below the diagonal of the Cholesky factor.
func (a adjacency) fill(order []int32) (entries int) {
	parents, visited := slices.Repeat([]int32{-1}, len(a)), slices.Repeat([]int32{-1}, len(a))
	for _, v := range order {
		visited[v] = v
		for _, u := range a[v] {
			for ; visited[u] >= 0 && visited[u] != v; u = parents[u] {
				if visited[u] = v; parents[u] < 0 {
					parents[u] = v
				}
				entries++
			}
		}
	}
	return entries
}

// twinned replaces each vertex by several that are joined.
func (a adjacency) twinned(copies int) adjacency {
	b := make(adjacency, copies*len(a))
	for v := range b {
		for c := range copies {
			b.join(v, c*len(a)+v%len(a))
			for _, u := range a[v%len(a)] {
				b.join(v, c*len(a)+int(u))
			}
		}
	}
	return b
}

func TestDissectionFillsFarLessThanABand(t *testing.T) {
	for _, test := range []struct {
		graph adjacency
		band  int
		share float64
	}{
		{grid(120, 120, 1), 120, 0.22},
		{grid(60, 60, 1).twinned(3), 3 * 60, 0.35},
		{grid(20, 20, 20), 400, 0.27},
	} {
		fill, banded := test.graph.fill(test.graph.dissect(t)), test.band*len(test.graph)
		if float64(fill) > test.share*float64(banded) {
			t.Errorf("%d vertices: %d entries, a band has %d", len(test.graph), fill, banded)
		}
	}
}

func TestDissectionOfExtremeGraphsAddsNoFill(t *testing.T) {
	dust, star := make(adjacency, 5000), make(adjacency, 3000)
	for v := range star {
		star.join(v, 0)
	}
	for _, a := range []adjacency{dust, star, make(adjacency, 1).twinned(200)} {
		if fill, edges := a.fill(a.dissect(t)), len(slices.Concat(a...))/2; fill != edges {
			t.Errorf("%d vertices: %d entries for %d edges", len(a), fill, edges)
		}
	}
}

func TestDissectionOrdersAnyGraph(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		randomGraph(t, 1000).twinned(rapid.IntRange(1, 3).Draw(t, "copies")).dissect(t)
	})
}
