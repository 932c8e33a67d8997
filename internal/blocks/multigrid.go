package blocks

import (
	"github.com/nsmpi/nsmpi/halo"
	"github.com/nsmpi/nsmpi/internal/amg"
	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/internal/sparse"
)

// damping keeps the smoother stable: without fill it overshoots on a saddle
// point, by a factor of up to three.
const damping = 0.55

// Multigrid approximates the inverse of a matrix by one cycle.
type Multigrid struct {
	dim    int
	levels []*level
	bottom *sparse.Factorization
	wide   []float64
}

type level struct {
	a         *Matrix[float32]
	laplacian *sparse.Matrix
	volumes   []float64
	x, b, r   []simd.Quad // x has the ghosts of the matrix
	scatterer *halo.Scatterer[float32]

	// Unset at the bottom:
	rows     []simd.Row
	smoother *ilu
	down     *transfer
}

// NewMultigrid sets up the levels for the matrices of a pattern, given the
// Laplacian with that pattern and each owned node's share of the volume. The
// first prolongation may be given too. Collective.
func NewMultigrid(pattern *sparse.Pattern, laplacian *sparse.Matrix, volumes []float64, p *sparse.Matrix, dim int) *Multigrid {
	// The bottom has to resolve recirculation, which no smoother reaches.
	bottom := map[int]int64{2: 8000, 3: 1000}[dim]
	coarsener := amg.Coarsener{Strength: 0.15, Radius: 0.8, Bottom: bottom}
	m := &Multigrid{dim: dim}
	for {
		n := laplacian.Rows()
		l := &level{
			a: NewMatrix[float32](pattern), laplacian: laplacian, volumes: volumes,
			x: make([]simd.Quad, pattern.Cols.Len()), b: make([]simd.Quad, n), r: make([]simd.Quad, n),
			scatterer: halo.NewScatterer[float32](pattern.Cols, Size),
		}
		if m.levels = append(m.levels, l); len(m.levels) > 1 && pattern.Cols.Size() <= bottom {
			break
		}
		if p == nil {
			p = coarsener.Prolongation(laplacian)
		}
		if p.Cols.Size() == pattern.Cols.Size() {
			break
		}
		for i := range int32(n) {
			l.rows = append(l.rows, simd.Row{Index: i, From: pattern.Starts[i], To: pattern.Starts[i+1]})
		}
		coarse := sparse.Galerkin(laplacian, p)
		l.smoother, l.down = newILU(l.a), newTransfer(coarse.Prolongation, n)
		pattern, laplacian, p = coarse.Pattern, coarse.Matrix, nil
		volumes = l.down.sum(func(i int) float64 { return l.volumes[i] })
	}
	m.bottom = sparse.NewFactorization(laplacian, sparse.Shape{Block: Size, Width: 1})
	m.wide = make([]float64, Size*laplacian.Rows())
	return m
}

// Matrix returns the finest matrix, to be filled before each Update.
func (m *Multigrid) Matrix() *Matrix[float32] { return m.levels[0].a }

// Update follows new values in the finest matrix. Collective.
func (m *Multigrid) Update(flow Flow) error {
	last := len(m.levels) - 1
	for k, l := range m.levels {
		speeds := flow.Speeds
		s := newStabilizer(l, flow, m.dim, k == last)
		if k < last {
			next := m.levels[k+1]
			l.down.galerkin(next.a, l.a) // before l is stabilized, for the next level has its own needs
			flow.Speeds = l.down.sum(func(i int) float64 { return l.volumes[i] * speeds[i] })
			for i, volume := range next.volumes {
				flow.Speeds[i] = max(0, flow.Speeds[i]/volume)
			}
		}
		if k == 0 && k < last {
			l.smoother.factor(l.a, s.amendFinest)
			continue
		}
		for i := range int32(len(l.b)) {
			s.amendCoarse(i, l.a.Values[l.a.Starts[i]:l.a.Starts[i+1]])
		}
		if k < last {
			l.smoother.factor(l.a, func(int32, []simd.Block) {})
		}
	}
	single := m.levels[last].a.Flat()
	values := make([]float64, len(single))
	simd.Widen(values, single)
	return m.bottom.Factor(values)
}

// Apply replaces a residual by the cycle's correction. Collective.
func (m *Multigrid) Apply(x []simd.Quad) {
	copy(m.levels[0].b, x)
	m.cycle(m.levels)
	copy(x, m.levels[0].x)
}

func (m *Multigrid) cycle(levels []*level) {
	l := levels[0]
	if len(levels) == 1 {
		simd.Widen(m.wide, flat(l.b))
		m.bottom.Apply(m.wide, m.wide)
		simd.Narrow(flat(l.x[:len(l.b)]), m.wide)
		return
	}
	clear(l.x)
	l.smooth(l.b)
	l.down.restrict(levels[1].b, l.residual())
	m.cycle(levels[1:])
	l.down.prolong(l.x, levels[1].x)
	l.smooth(l.residual())
}

// residual returns b - A x. Collective.
func (l *level) residual() []simd.Quad {
	l.scatterer.Update(flat(l.x))
	simd.BlockRows(l.r, l.b, -1, l.rows, l.a.Columns, l.a.Values, l.x)
	return l.r
}

func (l *level) smooth(residual []simd.Quad) {
	l.smoother.solve(l.r, residual)
	for i := range l.r {
		addQuad(&l.x[i], damping, &l.r[i])
	}
}
