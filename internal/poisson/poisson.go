package poisson

import (
	"math"
	"slices"
	"time"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/halo"
	"github.com/nsmpi/nsmpi/internal/amg"
	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/simd"
	"github.com/nsmpi/nsmpi/internal/sparse"
	"github.com/nsmpi/nsmpi/krylov"
)

// BytesPerUnknown bounds the memory of [Solve].
const BytesPerUnknown = 700

// Laplacian returns the 5- or 7-point matrix on size^dim unknowns, dealt out
// in equal stretches. Collective.
func Laplacian(c comm.Comm, dim, size int) *sparse.Matrix {
	strides, n, total := make([]int64, dim), int64(size), int64(1)
	for axis := range strides {
		strides[axis], total = total, total*n
	}
	first, end := total*int64(c.Rank())/int64(c.Size()), total*int64(c.Rank()+1)/int64(c.Size())
	stencil := func(dst []int64, i int64) []int64 {
		for _, stride := range strides {
			if i/stride%n > 0 {
				dst = append(dst, i-stride)
			}
			if i/stride%n < n-1 {
				dst = append(dst, i+stride)
			}
		}
		return dst
	}
	var near []int64
	for i, reach := first, strides[dim-1]; i < end; i++ {
		if i < first+reach || i >= end-reach {
			near = stencil(near, i)
		}
	}
	rows := int(end - first)
	a := &sparse.Matrix{CSR: sparse.NewCSR(rows, (2*dim+1)*rows), Cols: sparse.Ghosted(halo.NewIndexMap(c, rows), near)}
	for i := first; i < end; i++ {
		a.Append(int32(i-first), float64(2*dim))
		near = stencil(near[:0], i)
		for _, global := range near {
			j, _ := a.Cols.Local(global)
			a.Append(j, -1)
		}
		a.EndRow()
	}
	return a
}

// Result describes a solve.
type Result struct {
	Unknowns     int64   `json:"unknowns"`
	Ranks        int     `json:"ranks"`
	Iterations   int     `json:"iterations"`
	Residual     float64 `json:"residual"` // recomputed, and relative
	SetupSeconds float64 `json:"setup_seconds"`
	SolveSeconds float64 `json:"solve_seconds"`
	SIMD         string  `json:"simd"`
}

// Solve solves for a right-hand side of ones, from zero, to a relative
// residual of 1e-8, by conjugate gradients with multigrid. Collective.
func Solve(c comm.Comm, dim, size int) (Result, error) {
	const tolerance = 1e-8
	a := Laplacian(c, dim, size)
	x, b := make([]float64, a.Rows()), slices.Repeat([]float64{1}, a.Rows())
	result := Result{Unknowns: a.Cols.Size(), Ranks: c.Size(), SIMD: simd.Name()}
	began := time.Now()
	lap := func() float64 {
		seconds := comm.Reduce(c, comm.Max, time.Since(began).Seconds())
		began = time.Now()
		return seconds
	}

	lap()
	multigrid, err := amg.New(a)
	if err != nil {
		return result, err
	}
	operator, cg := multigrid.Matrix, krylov.NewCG(c, a.Rows())
	result.SetupSeconds = lap()
	solve := cg.Solve(operator, multigrid, x, b, krylov.Settings{Tolerance: tolerance})
	result.SolveSeconds, result.Iterations = lap(), solve.Iterations

	operator.Sweep(simd.Sweep[float64]{Y: b, X: x, B: b, Alpha: -1})
	result.Residual = math.Sqrt(comm.Reduce(c, comm.Sum, simd.Dot(b, b)) / float64(result.Unknowns))
	return result, fault.Diverged.Mark(solve.Err())
}
