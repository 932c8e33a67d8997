package amg

import (
	"math"
	"math/rand/v2"
	"runtime"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/internal/sparse"
)

const (
	bottomSize = 1000
	// Stretched bilinear cells have false couplings of a quarter of the true
	// one. Coarse levels have wide stencils that fall off smoothly.
	fineStrength, coarseStrength = 0.27, 0.1
)

// Hierarchy approximates the inverse of a matrix by one V-cycle.
type Hierarchy struct {
	// Matrix is the finest one, packed in full precision.
	Matrix *sparse.Operator[float64]

	levels []*level
	bottom *sparse.Factorization
	wide   []float64 // the bottom's vector
}

type level struct {
	rows        int
	x, b, spare []float32

	// Unset at the bottom:
	a        *sparse.Operator[float32]
	weights  []float32 // of Jacobi's method, scaled to a spectral radius of one
	prolong  *sparse.Operator[float32]
	restrict *sparse.Transposed[float32]
}

// New builds the hierarchy of a. Collective.
func New(a *sparse.Matrix) (*Hierarchy, error) {
	h := &Hierarchy{Matrix: sparse.Pack[float64](a)}
	for strength := fineStrength; ; strength = coarseStrength {
		n := a.Rows()
		l := &level{rows: n}
		if h.levels = append(h.levels, l); a.Cols.Size() <= bottomSize {
			break
		}
		if len(h.levels) == 1 {
			l.a = sparse.Narrow(a, h.Matrix)
		} else {
			l.a = sparse.Pack[float32](a)
		}
		radius := l.weigh(a)
		reclaim(n)
		p := Coarsener{strength, radius, bottomSize}.Prolongation(a)
		if p.Cols.Size() == a.Cols.Size() {
			break
		}
		reclaim(n)
		coarse := sparse.Galerkin(a, p)
		clearCollapsed(coarse.Matrix, a)
		a, p = coarse.Matrix, coarse.Prolongation
		reclaim(n)
		l.restrict = sparse.PackRestriction[float32](coarse, n)
		reclaim(n)
		p.Starts = p.Starts[:n+1]
		l.prolong = sparse.Pack[float32](p)
		reclaim(n)
	}
	for _, l := range h.levels {
		l.x, l.b, l.spare = make([]float32, l.rows), make([]float32, l.rows), make([]float32, l.rows)
	}
	h.bottom = sparse.NewFactorization(a, sparse.Shape{Block: 1, Width: 1, Symmetric: true})
	h.wide = make([]float64, a.Rows())
	return h, h.bottom.Factor(grounded(a))
}

// reclaim lets the next stage of a large level reuse the scratch of the last.
// Memory that is touched for the first time costs as much as the work on it.
func reclaim(rows int) {
	if rows > 100_000 {
		runtime.GC()
	}
}

// weigh sets the smoother's weights from the rows' 1-norms, and returns the
// spectral radius that those leave, found by power iteration. Collective.
func (l *level) weigh(a *sparse.Matrix) float64 {
	c := a.Cols.Comm()
	l.weights = make([]float32, l.rows)
	x, previous := make([]float32, l.rows), make([]float32, l.rows)
	dice := rand.NewPCG(uint64(c.Rank()), 1)
	for i := range l.weights {
		_, values := a.Row(i)
		norm := 0.0
		for _, v := range values {
			norm += math.Abs(v)
		}
		if norm > 0 {
			l.weights[i] = float32(1 / norm)
		}
		x[i] = float32(int32(dice.Uint64())) / (1 << 31)
	}
	const powers, margin = 10, 1.1
	for range powers {
		l.a.Sweep(simd.Sweep[float32]{Y: previous, X: x, D: l.weights, Alpha: 1, Omega: 1})
		x, previous = previous, x
	}
	quotient := []float64{0, 0}
	for i, w := range l.weights {
		if w > 0 {
			weighted := float64(x[i] / w)
			quotient[0] += weighted * float64(x[i])
			quotient[1] += weighted * float64(previous[i])
		}
	}
	c.ReduceFloats(comm.Sum, quotient)
	radius := min(1, margin*quotient[0]/quotient[1])
	for i := range l.weights {
		l.weights[i] /= float32(radius)
	}
	return radius
}

// Apply sets y to the cycle's answer to A y = x. Collective.
func (h *Hierarchy) Apply(y, x []float64) {
	simd.Narrow(h.levels[0].b, x)
	h.cycle(h.levels)
	simd.Widen(y, h.levels[0].x)
}

// cycle smooths with Chebyshev's polynomial of the fourth kind and degree
// two, before and after the coarse correction.
func (h *Hierarchy) cycle(levels []*level) {
	type sweep = simd.Sweep[float32]
	l := levels[0]
	if len(levels) == 1 {
		simd.Widen(h.wide, l.b)
		h.bottom.Apply(h.wide, h.wide)
		simd.Narrow(l.x, h.wide)
		return
	}
	simd.Weigh(l.spare, 4./3, l.weights, l.b)
	l.a.Sweep(sweep{Y: l.x, X: l.spare, B: l.b, D: l.weights, Alpha: -1, Beta: 6. / 5, Omega: 12. / 5})

	l.a.Sweep(sweep{Y: l.spare, X: l.x, B: l.b, Alpha: -1})
	l.restrict.Apply(levels[1].b, l.spare)
	h.cycle(levels[1:])
	l.prolong.Sweep(sweep{Y: l.x, X: levels[1].x, B: l.x, Alpha: 1})

	l.a.Sweep(sweep{Y: l.spare, X: l.x, B: l.b, D: l.weights, Alpha: -1, Beta: 1, Omega: 4. / 3})
	l.a.Sweep(sweep{Y: l.x, X: l.spare, B: l.b, D: l.weights, Alpha: -1, Beta: 6. / 5, Gamma: -1. / 5, Omega: 12. / 5})
}
