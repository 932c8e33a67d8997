package mesh

import (
	"math"
	"math/rand/v2"
)

// Seeds lie on a fine lattice, so that every decision about them is exact.
const (
	seedUnit   = 1 << 11            // lattice steps in a box cell
	seedJitter = seedUnit / 5       // how far a seed starts from its box cell's centre, along each axis
	seedDrift  = seedUnit * 15 / 16 // how far it may ever get

	// A reach is how many box cells away a seed looks for its neighbours.
	// The drift bounds the empty circles, so that exactReach finds them all.
	lloydReach = 2
	exactReach = 6

	// cornerPull is how far a corner moves from the circumcentre of its three
	// seeds towards their centroid. That opens the short edges between nearly
	// cocircular seeds, and leaves regular hexagons as they are.
	cornerPull = 0.2
)

// offset is a vector in lattice steps.
type offset [2]int64

func (a offset) dot(b offset) int64   { return a[0]*b[0] + a[1]*b[1] }
func (a offset) cross(b offset) int64 { return a[0]*b[1] - a[1]*b[0] }

// neighbour is a seed, as seen from another.
type neighbour struct {
	offset
	cell index
}

// voronoi is the Voronoi diagram, measured in box cells, of one seed for each
// box cell. The outermost seeds stay at their cells' centres, and have mirror
// images outside. So the sides are divided evenly, and opposite ones match.
type voronoi struct {
	whole  block
	window block    // the box cells whose seeds are held
	seeds  []offset // from the centres of these

	near, fan []neighbour
}

// voronoiOf finds the seeds around some box cells. A seed depends on others up
// to lloydReach cells further away with each iteration, so the work starts on
// a wider block and closes in.
func voronoiOf(b Box, whole, wanted block) *voronoi {
	around := func(iterations int) block { return wanted.grown(exactReach + lloydReach*iterations) }
	v := &voronoi{whole: whole, window: around(b.Lloyd).within(whole.grown(1))}
	v.seeds = make([]offset, v.window.size())
	free := whole.grown(-1)
	for _, i := range v.window.within(free).all() {
		random := rand.NewPCG(uint64(b.Seed), uint64(whole.offset(i)))
		for k := range 2 {
			v.seeds[v.window.offset(i)][k] = int64(random.Uint64()%(2*seedJitter+1)) - seedJitter
		}
	}
	next := make([]offset, len(v.seeds))
	for left := b.Lloyd - 1; left >= 0; left-- {
		for _, i := range around(left).within(free).all() {
			next[v.window.offset(i)] = v.relaxed(i)
		}
		v.seeds, next = next, v.seeds
	}
	return v
}

// relaxed returns a seed moved to the centroid of its cell, as far as it may go.
func (v *voronoi) relaxed(cell index) offset {
	fan := v.neighbours(cell, lloydReach)
	var area float64
	var moment [2]float64
	p := circumcentre(fan[len(fan)-2].offset, fan[0].offset)
	for n := range len(fan) - 1 {
		q := circumcentre(fan[n].offset, fan[n+1].offset)
		twice := p[0]*q[1] - p[1]*q[0]
		area += twice
		moment[0] += twice * (p[0] + q[0])
		moment[1] += twice * (p[1] + q[1])
		p = q
	}
	seed := v.seeds[v.window.offset(cell)]
	for k := range seed {
		// A free seed keeps out of the outermost box cells.
		low := max(-seedDrift, int64(1-cell[k])*seedUnit-seedUnit/2)
		high := min(seedDrift, int64(v.whole.hi[k]-1-cell[k])*seedUnit-seedUnit/2)
		seed[k] = min(max(seed[k]+int64(math.Round(moment[k]/(3*area))), low), high)
	}
	return seed
}

// neighbours returns a seed's Delaunay neighbours counterclockwise, and the
// first once more, by gift wrapping. They are valid until the next call.
func (v *voronoi) neighbours(cell index, reach int) []neighbour {
	own := v.seeds[v.window.offset(cell)]
	around := cell.block().grown(reach).within(v.window)
	v.near = v.near[:0]
	first, nearest := 0, int64(math.MaxInt64)
	for y := around.lo[1]; y < around.hi[1]; y++ {
		row := v.seeds[v.window.offset(index{around.lo[0], y}):][:around.extent(0)]
		for i, seed := range row {
			x := around.lo[0] + i
			to := offset{int64(x-cell[0])*seedUnit + seed[0] - own[0], int64(y-cell[1])*seedUnit + seed[1] - own[1]}
			if d := to.dot(to); d > 0 && d < nearest {
				first, nearest = len(v.near), d
			}
			v.near = append(v.near, neighbour{to, index{x, y}})
		}
	}
	v.fan = append(v.fan[:0], v.near[first])
	for n := first; ; {
		n = v.following(cell, &v.near[n])
		if v.fan = append(v.fan, v.near[n]); n == first {
			return v.fan
		}
	}
}

// following returns which of the near seeds sees the edge from a seed to b, on
// its left, under the widest angle: the one with the least cotangent.
func (v *voronoi) following(cell index, b *neighbour) (best int) {
	cos, sin := int64(1), int64(0)
	for n := range v.near {
		c := &v.near[n]
		s := b.cross(c.offset)
		if s <= 0 {
			continue
		}
		t := c.dot(c.offset) - c.dot(b.offset)
		if gain := cos*s - t*sin; gain > 0 || gain == 0 && v.winsTie(cell, b, c, &v.near[best]) {
			best, cos, sin = n, t, s
		}
	}
	return best
}

// winsTie reports whether c rather than d makes a triangle with a seed and b,
// when all four lie on a circle. The diagonal with the first seed is taken.
func (v *voronoi) winsTie(cell index, b, c, d *neighbour) bool {
	if c.cross(d.offset) < 0 {
		return !v.winsTie(cell, b, d, c)
	}
	rank := v.window.offset
	return min(rank(cell), rank(c.cell)) < min(rank(b.cell), rank(d.cell))
}

// circumcentre returns that of the origin, a and b.
func circumcentre(a, b offset) [2]float64 {
	aa, bb, scale := a.dot(a), b.dot(b), 0.5/float64(a.cross(b))
	return [2]float64{float64(aa*b[1]-bb*a[1]) * scale, float64(bb*a[0]-aa*b[0]) * scale}
}

// appendTile appends the corners of the tile of a box cell.
func (v *voronoi) appendTile(dst []vertex, cell index) []vertex {
	first := len(dst)
	fan := v.neighbours(cell, exactReach)
	for n := range len(fan) - 1 {
		// Two triangles that reach outside may share their corner.
		corner := v.corner([3]neighbour{{cell: cell}, fan[n], fan[n+1]})
		if n == 0 || corner.id != dst[len(dst)-1].id && corner.id != dst[first].id {
			dst = append(dst, corner)
		}
	}
	return dst
}

// corner returns the vertex of a counterclockwise Delaunay triangle. It starts
// from the first of the seeds, so that all three get the same bits.
func (v *voronoi) corner(t [3]neighbour) vertex {
	rank := v.window.offset
	for rank(t[0].cell) > min(rank(t[1].cell), rank(t[2].cell)) {
		t = [3]neighbour{t[1], t[2], t[0]}
	}
	a, b := t[1].offset, t[2].offset
	for k := range a {
		a[k], b[k] = a[k]-t[0].offset[k], b[k]-t[0].offset[k]
	}
	onSide := !v.whole.holds(t[0].cell) || !v.whole.holds(t[1].cell) || !v.whole.holds(t[2].cell)
	at := circumcentre(a, b)
	for k, x := range at {
		if !onSide {
			x += cornerPull * (float64(a[k]+b[k])/3 - x)
		}
		at[k] = float64(t[0].cell[k]) + 0.5 + (float64(v.seeds[rank(t[0].cell)][k])+x)/seedUnit
	}

	// The corners of box cells are numbered first, then each triangle by its first edge.
	lattice := block{hi: v.whole.hi.plus(index{1, 1})}
	if onSide {
		at = [2]float64{math.Round(at[0]), math.Round(at[1])}
		return vertex{int64(lattice.offset(index{int(at[0]), int(at[1])})), at}
	}
	ends := t[0].cell.block().grown(exactReach)
	return vertex{int64(lattice.size() + v.whole.offset(t[0].cell)*ends.size() + ends.offset(t[1].cell)), at}
}
