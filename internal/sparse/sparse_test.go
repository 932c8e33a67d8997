package sparse

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/halo"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/internal/simd"
)

// deal shares indices out unevenly, and gives rank 1 none if there are more.
func deal(c comm.Comm, n int) *halo.IndexMap {
	first := func(rank int) int {
		if rank == 2 && c.Size() > 2 {
			rank = 1
		}
		return n * rank / c.Size()
	}
	return halo.NewIndexMap(c, first(c.Rank()+1)-first(c.Rank()))
}

// random returns a matrix with three bands, and a share of the other entries.
func random(rows, columns int, share float64) *mat.Dense {
	a, dice := mat.NewDense(rows, columns, nil), rand.New(rand.NewPCG(uint64(rows), uint64(columns)))
	a.Apply(func(i, j int, _ float64) float64 {
		if max(i-j, j-i) <= 1 || dice.Float64() < share {
			return 2*dice.Float64() - 1
		}
		return 0
	}, a)
	return a
}

// distribute returns this rank's rows of a, with ascending local columns.
func distribute(c comm.Comm, a *mat.Dense) *Matrix {
	height, width := a.Dims()
	var used []int64
	values := mine(c, a)
	for k, v := range values {
		if v != 0 {
			used = append(used, int64(k%width))
		}
	}
	m := &Matrix{NewCSR(height, 0), Ghosted(deal(c, width), used)}
	for row := range slices.Chunk(values, width) {
		for j := range int32(m.Cols.Len()) {
			if v := row[m.Cols.Global(j)]; v != 0 {
				m.Append(j, v)
			}
		}
		m.EndRow()
	}
	return m
}

// mine returns a copy of this rank's rows, one after another.
func mine(c comm.Comm, a *mat.Dense) []float64 {
	height, width := a.Dims()
	rows := deal(c, height)
	return slices.Clone(a.RawMatrix().Data[int(rows.First())*width:][:rows.Owned()*width])
}

// dense is mine for a distributed matrix.
func dense(a *Matrix) []float64 {
	width := int(a.Cols.Size())
	all := make([]float64, a.Rows()*width)
	for i := range a.Rows() {
		columns, values := a.Row(i)
		for k, j := range columns {
			all[i*width+int(a.Cols.Global(j))] += values[k]
		}
	}
	return all
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func convert[T simd.Float](x []float64) (y []T) {
	for _, v := range x {
		y = append(y, T(v))
	}
	return y
}

func same[T simd.Float](what string, got []T, want []float64, tolerance float64) error {
	if !slices.EqualFunc(got, want, func(a T, b float64) bool { return math.Abs(float64(a)-b) <= tolerance }) {
		return fmt.Errorf("%s: got %.6g, want %.6g", what, got, want)
	}
	return nil
}

// eachMatrix runs check on banded and scattered matrices of several sizes.
func eachMatrix(t *testing.T, check func(c comm.Comm, n int, share float64) error) {
	t.Helper()
	commtest.Run(t, func(c comm.Comm) (err error) {
		for _, n := range []int{1, 5, 37, 300} {
			err = errors.Join(err, check(c, n, 0), check(c, n, 0.05))
		}
		return err
	})
}

func products[T simd.Float](c comm.Comm, a *mat.Dense, tolerance float64) error {
	height, width := a.Dims()
	m, x, b := distribute(c, a), random(width, 1, 1), random(height, 1, 1)
	y, back := convert[T](mine(c, b)), convert[T](mine(c, x))
	PackTransposed[T](m).Apply(back, y)
	Pack[T](m).Apply(y, convert[T](mine(c, x)))
	return errors.Join(same("product", y, mine(c, product(a, x)), tolerance), same("transposed", back, mine(c, product(a.T(), b)), tolerance))
}

func TestOperators(t *testing.T) {
	eachMatrix(t, func(c comm.Comm, n int, share float64) (err error) {
		for _, width := range []int{n, n/3 + 1, 2 * n} {
			a := random(n, width, share)
			err = errors.Join(err, products[float64](c, a, 1e-13), products[float32](c, a, 1e-5))
		}
		return err
	})
}

func TestSweep(t *testing.T) {
	eachMatrix(t, func(c comm.Comm, n int, share float64) error {
		a, whole := random(n, n, share), random(n, 1, 1)
		x, want := mine(c, whole), mine(c, product(a, whole))
		y, b, d := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
		for i := range x {
			y[i], b[i], d[i] = math.Sin(float64(i)), math.Cos(float64(i)), float64(1+i%3)
			want[i] = 2*x[i] + 3*y[i] + 5*d[i]*(b[i]-want[i])
		}
		Pack[float64](distribute(c, a)).Sweep(simd.Sweep[float64]{Y: y, X: x, B: b, D: d, Alpha: -1, Beta: 2, Gamma: 3, Omega: 5})
		return same("sweep", y, want, 1e-12)
	})
}

func TestComponents(t *testing.T) {
	eachMatrix(t, func(c comm.Comm, n int, share float64) (err error) {
		for width := 1; width <= 3; width++ {
			a, x := random(n, n, share), random(n, width, 1)
			m, y := distribute(c, a), mine(c, x)
			operator := NewComponents(m, width)
			operator.Apply(y, mine(c, x))
			err = errors.Join(err, same("product", y, mine(c, product(a, x)), 1e-13))

			a.Scale(3, a)
			simd.Scale(m.Values, 3, m.Values)
			operator.Refresh()
			operator.Apply(y, mine(c, x))
			err = errors.Join(err, same("refreshed", y, mine(c, product(a, x)), 1e-13))
		}
		return err
	})
}

func TestGalerkin(t *testing.T) {
	eachMatrix(t, func(c comm.Comm, n int, share float64) error {
		a, p := random(n, n, share), random(n, n/3+1, share)
		coarse := Galerkin(distribute(c, a), distribute(c, p)).Matrix
		return same("product", dense(coarse), mine(c, product(p.T(), a, p)), 1e-12)
	})
}

func TestIsolate(t *testing.T) {
	eachMatrix(t, func(c comm.Comm, n int, share float64) error {
		a := random(n, n, share)
		m := distribute(c, a)
		var marked []int32
		for i := range int32(m.Rows()) {
			if m.Cols.Global(i)%3 == 0 {
				marked = append(marked, i)
			}
		}
		m.Isolate(marked)
		a.Apply(func(i, j int, v float64) float64 {
			if i != j && i*j%3 == 0 {
				return 0
			}
			return v
		}, a)
		return same("matrix", dense(m), mine(c, a), 0)
	})
}

func TestFactorization(t *testing.T) {
	eachMatrix(t, func(c comm.Comm, n int, share float64) (err error) {
		for _, symmetric := range []bool{false, true} {
			a, x := random(n, n, share), random(n, 2, 1)
			if symmetric {
				a.Add(mat.DenseCopyOf(a.T()), a)
			}
			for i := range n {
				a.Set(i, i, 10)
			}
			m := distribute(c, a)
			f := NewFactorization(m, Shape{Block: 1, Width: 2, Symmetric: symmetric})
			for range 2 {
				y := mine(c, product(a, x))
				err = errors.Join(err, f.Factor(m.Values))
				f.Apply(y, y)
				err = errors.Join(err, same("solution", y, mine(c, x), 1e-12))
				a.Scale(2, a)
				simd.Scale(m.Values, 2, m.Values)
			}
		}
		return err
	})
}

// The blocks are an entry times [2 0 1; 0 0 0; -1 0 3], whose middle unknown is absent.
func TestFactorizationOfBlocks(t *testing.T) {
	eachMatrix(t, func(c comm.Comm, n int, share float64) error {
		a, x, block := random(n, n, share), random(n, 3, 1), mat.NewDense(3, 3, []float64{2, 0, 1, 0, 0, 0, -1, 0, 3})
		for i := range n {
			a.Set(i, i, 10)
			x.Set(i, 1, 0)
		}
		m := distribute(c, a)
		var values []float64
		for _, v := range m.Values {
			for _, entry := range block.RawMatrix().Data {
				values = append(values, v*entry)
			}
		}
		f, y := NewFactorization(m, Shape{Block: 3, Width: 1}), mine(c, product(a, x, block.T()))
		if err := f.Factor(values); err != nil {
			return err
		}
		f.Apply(y, y)
		return same("solution", y, mine(c, x), 1e-12)
	})
}

func TestRegularMatricesShareTheirSlices(t *testing.T) {
	const n = 700
	commtest.Run(t, func(c comm.Comm) error {
		a := mat.NewDense(n, n, nil)
		for i := range n {
			for _, offset := range []int{-37, -1, 0, 1, 37} {
				if j := i + offset; 0 <= j && j < n && i != 333 {
					a.Set(i, j, 0.1+float64(offset+i/500))
				}
			}
		}
		m, x := distribute(c, a), random(n, 1, 1)
		double, y, narrow := Pack[float64](m), make([]float64, m.Rows()), make([]float32, m.Rows())
		double.Apply(y, mine(c, x))
		Narrow(m, double).Apply(narrow, convert[float32](mine(c, x)))
		if c.Size() == 1 && len(double.inner.Values) > len(m.Values)/2 {
			return errors.New("too few slices are shared")
		}
		want := mine(c, product(a, x))
		return errors.Join(same("double", y, want, 1e-12), same("single", narrow, want, 1e-4))
	})
}
