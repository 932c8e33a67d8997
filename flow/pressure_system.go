package flow

import (
	"fmt"

	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/amg"
	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/internal/sparse"
	"github.com/nsmpi/nsmpi/krylov"
)

// pressureSystem solves Poisson equations for increments of the pressure,
// which vanish on the outlet.
type pressureSystem struct {
	*Solver
	rhs, increment *fem.Field

	factors *sparse.Factorization // or else:

	matrix    *sparse.Operator[float64]
	multigrid *amg.Hierarchy
	cg        *krylov.CG
	memory    *memory
	image     []float64
	project   func([]float64)

	// The norm of the matrix times the pressure, and how far that has moved since.
	size, drift float64
}

func newPressureSystem(s *Solver) *pressureSystem {
	p := &pressureSystem{Solver: s, rhs: s.newPressure(), increment: s.newPressure(), project: s.regions.removeSource, memory: newMemory(s)}
	s.numbers["pressure_size"], s.numbers["pressure_drift"] = &p.size, &p.drift
	return p
}

// laplacians returns the cells' matrices of the plain Poisson equation.
func (s *Solver) laplacians(b *fem.Batch) []float64 {
	return b.Transport(s.Pressure.Space, 0, fem.Vector{}, 1)
}

// build makes the solver for a matrix. Collective.
func (p *pressureSystem) build(matrices func(*fem.Batch) []float64) (err error) {
	a := p.layout(p.Pressure.Space).Assemble(matrices)
	a.Isolate(below(p.outlet.nodes, int32(a.Rows())))
	if p.prefersDirect(a.Cols.Size(), 20000, 2000) {
		p.factors = sparse.NewFactorization(a, sparse.Shape{Block: 1, Width: 1, Symmetric: true})
		return p.factors.Factor(a.Values)
	}
	p.matrix, p.cg, p.image = sparse.Pack[float64](a), krylov.NewCG(p.comm, a.Rows()), make([]float64, a.Rows())
	p.multigrid, err = amg.New(a)
	return err
}

// solve sets x to the solution for p.rhs, which it overwrites. The pressure
// will grow by x over alpha, and the tolerance is relative to the equation for
// that sum. Collective.
func (p *pressureSystem) solve(x *fem.Field, alpha float64) error {
	p.lap("assembly")
	b := p.rhs.Owned()
	for _, node := range below(p.outlet.nodes, int32(len(b))) {
		b[node] = 0
	}
	p.regions.removeSource(b)
	result := krylov.Result{Reason: krylov.Converged, Iterations: 1}
	if p.factors != nil {
		p.factors.Apply(x.Owned(), b)
		p.regions.removeMean(x.Owned())
	} else {
		result = p.iterate(x.Owned(), b, alpha)
	}
	x.Update()
	p.report.PressureIterations += result.Iterations
	p.lap("pressure")
	if result.Reason != krylov.Converged {
		return fmt.Errorf("the pressure solve failed: %w", result.Err())
	}
	return nil
}

func (p *pressureSystem) iterate(x, b []float64, alpha float64) krylov.Result {
	const stale = 0.05
	if p.size == 0 {
		p.matrix.Apply(p.image, p.Pressure.Owned())
		for _, node := range below(p.outlet.nodes, int32(len(b))) {
			p.image[node] = 0
		}
		p.size, p.drift = p.norm(p.image), 0
	}
	p.memory.guess(x, b)
	result := p.cg.Solve(p.matrix, p.multigrid, x, b,
		krylov.Settings{Tolerance: p.method.Tolerance, Scale: alpha * p.size, Reduction: 3 * improvement, Project: p.project})
	p.regions.removeMean(x)
	p.cg.Residual(p.image)
	simd.Combine(p.image, []float64{-1, 1}, p.image, b)
	p.memory.add(x, p.image)
	if p.drift += p.norm(b) / (alpha * p.size); !(p.drift < stale) {
		p.size, p.drift = 0, 0
	}
	return result
}

// meetOutlet gives the pressure the outlet's values. Collective.
func (p *pressureSystem) meetOutlet() error {
	if !p.outlet.exists {
		return nil
	}
	gap := p.newPressure()
	for _, node := range p.outlet.nodes {
		if gap.Values[node] = -p.Pressure.Values[node]; p.outlet.pressure != nil {
			gap.Values[node] += p.outlet.pressure.Values[node]
		}
	}
	return p.extend(gap)
}

// followOutlet adds the last change of the outlet's values to the pressure.
// Collective.
func (p *pressureSystem) followOutlet() error {
	if !p.outlet.varies {
		return nil
	}
	return p.extend(p.outlet.change)
}

// extend adds to the pressure the harmonic function with the given values on
// the outlet, and zeros elsewhere. Collective.
func (p *pressureSystem) extend(values *fem.Field) error {
	if p.norm(values.Owned()) == 0 {
		return nil
	}
	p.Cells.Assemble(func(b *fem.Batch) {
		b.Integrate(p.rhs, fem.Vector{}, fem.Tensor{b.Gradient(values.Space, b.Gather(values)[0])})
	}, p.rhs)
	err := p.solve(p.increment, 0)
	simd.Combine(p.Pressure.Values, []float64{1, 1, -1}, p.Pressure.Values, values.Values, p.increment.Values)
	return err
}
