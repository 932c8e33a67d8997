package partition

import (
	"cmp"
	"math"

	"github.com/nsmpi/nsmpi/mesh"
)

// key names a point, an edge, a face or a cell alike on every rank. It holds
// the least ID of the corners and a hash of them all, so that only the few
// things that start at one point have a chance, of 2^-64, to be confused.
type key = [2]int64

var noCorners = key{math.MaxInt64, 0}

// with returns the key of something with one more corner.
func with(k key, id int64) key { return key{min(k[0], id), k[1] + int64(mix(id))} }

func compareKeys(a, b key) int {
	if a[0] != b[0] {
		return cmp.Compare(a[0], b[0])
	}
	return cmp.Compare(a[1], b[1])
}

// mix scrambles a number one to one. It is a step of SplitMix64.
func mix[T int64 | uint64](value T) uint64 {
	x := uint64(value) + 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func hashPoint(p mesh.Point) (hash uint64) {
	for _, x := range p {
		if x == 0 {
			x = 0 // of either sign
		}
		hash = mix(hash + math.Float64bits(x))
	}
	return hash
}

// keyOf returns the key of what has the given points as its corners.
func (m *Mesh) keyOf(corners ...int32) key {
	k := noCorners
	for _, p := range corners {
		k = with(k, m.PointIDs[p])
	}
	return k
}

// catalogue numbers things with corners as they turn up. It chains them from
// their first point, which is near in memory when the cells are in order.
type catalogue struct {
	heads  []int32 // per point, the latest entry plus one
	next   []int32
	hashes []uint64
}

func newCatalogue(points, expected int) *catalogue {
	return &catalogue{make([]int32, points), make([]int32, 0, expected), make([]uint64, 0, expected)}
}

// number returns the number of what has the given corners, and whether it is new.
func (c *catalogue) number(corners []int32) (number int32, fresh bool) {
	first, hash := corners[0], uint64(0)
	for _, p := range corners {
		first, hash = min(first, p), hash+mix(int64(p))
	}
	for e := c.heads[first]; e > 0; e = c.next[e-1] {
		if c.hashes[e-1] == hash {
			return e - 1, false
		}
	}
	c.next, c.hashes = append(c.next, c.heads[first]), append(c.hashes, hash)
	c.heads[first] = int32(len(c.next))
	return c.heads[first] - 1, true
}

// surface marks the points on the surface of this rank's piece, which are the
// only ones that a valid mesh shares. Around any other point each facet turns
// up twice, and the hashes cancel.
func (m *Mesh) surface() []bool {
	sums := make([]uint64, len(m.Points))
	for _, corners := range m.allSides() {
		var hash uint64
		for _, p := range corners {
			hash += mix(int64(p))
		}
		for _, p := range corners {
			sums[p] ^= hash
		}
	}
	marks := make([]bool, len(sums))
	for p, sum := range sums {
		marks[p] = sum != 0
	}
	return marks
}

func allMarked(marks []bool, points []int32) bool {
	for _, p := range points {
		if !marks[p] {
			return false
		}
	}
	return true
}
