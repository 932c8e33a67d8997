package flow

import (
	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/amg"
	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/internal/sparse"
	"github.com/nsmpi/nsmpi/krylov"
)

// helmholtz is the preconditioner of a velocitySystem. It leaves convection
// out, and inverts the rest by its diagonal, by multigrid or outright.
type helmholtz struct {
	form            *momentum
	mass, stiffness []float64 // the diagonals, by owned node
	stiffest        float64   // their largest ratio

	rate    float64 // that the weights are for
	weights []float64

	reference float64         // the rate that the inverse is, or will be, built for
	inverse   krylov.Operator // nil where the diagonal will do
	part      [2][]float64    // one component, and its solution
}

func (h *helmholtz) prepare() {
	s, space := h.form.Solver, h.form.Velocity.Space
	diagonal := func(rate, viscosity float64) []float64 {
		sum := space.NewField(1)
		s.Cells.Assemble(func(b *fem.Batch) {
			nodal, matrices := b.Unit(space, 0), b.Transport(space, rate, fem.Vector{}, viscosity)
			for at := 0; at < len(nodal); at += b.Lanes {
				copy(nodal[at:][:b.Lanes], matrices[at/b.Lanes*len(nodal)+at:])
			}
			b.Scatter(sum, fem.Vector{nodal})
		}, sum)
		return sum.Owned()
	}
	if h.mass = s.regions.volumes.Owned(); !h.form.lumped {
		h.mass = diagonal(1, 0)
	}
	h.stiffness = diagonal(0, h.form.viscosity)
	for i, k := range h.stiffness {
		h.stiffest = max(h.stiffest, k/h.mass[i])
	}
	h.stiffest = comm.Reduce(s.comm, comm.Max, h.stiffest)
	h.weights = make([]float64, len(s.Velocity.Owned()))
}

// update follows the form's rate. Collective.
func (h *helmholtz) update() (err error) {
	m := h.form
	if m.rate == h.rate {
		return nil
	}
	stale := h.rate == 0
	if h.rate = m.rate; m.rate < h.reference/2 || m.rate > 2*h.reference {
		h.reference, stale = m.rate, true
	}
	for i := range h.mass {
		weight := 1 / (m.rate*h.mass[i] + h.stiffness[i])
		for c := range m.dim {
			h.weights[i*m.dim+c] = weight
		}
	}
	if !stale {
		return nil
	}
	// Beyond this ratio Jacobi's method takes more iterations than a cycle costs.
	stiff := h.stiffest > 200*h.reference
	direct := m.prefersDirect(m.Velocity.Space.Map.Size(), 20000, 3000)
	if h.inverse = nil; !stiff && m.method.Linear != "direct" && (!direct || m.wind != nil) {
		return nil
	}
	layout := m.layout(m.Velocity.Space)
	a := layout.Assemble(func(b *fem.Batch) []float64 { return m.cellMatrices(b, h.reference, fem.Vector{}) })
	if m.lumped {
		for i, mass := range h.mass {
			a.Values[layout.Find(int32(i), int32(i))] += h.reference * mass
		}
	}
	a.Isolate(below(m.boundary.fixed, int32(a.Rows())))
	if direct {
		factors := sparse.NewFactorization(a, sparse.Shape{Block: 1, Width: m.dim, Symmetric: true})
		h.inverse = factors
		return factors.Factor(a.Values)
	}
	multigrid, err := amg.New(a)
	multigrid.Matrix = nil // the system has its own
	h.part = [2][]float64{make([]float64, a.Rows()), make([]float64, a.Rows())}
	h.inverse = krylov.Func(func(y, x []float64) {
		for c := range m.dim {
			for i := range h.part[0] {
				h.part[0][i] = x[i*m.dim+c]
			}
			multigrid.Apply(h.part[1], h.part[0])
			for i, value := range h.part[1] {
				y[i*m.dim+c] = value
			}
		}
	})
	return err
}

// Apply implements [krylov.Operator].
func (h *helmholtz) Apply(y, x []float64) {
	if h.inverse == nil {
		simd.Multiply(y, h.weights, x) // the same for each component, so within the constraints
		return
	}
	h.inverse.Apply(y, x)
	h.form.boundary.project(y)
}
