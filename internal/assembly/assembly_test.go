package assembly

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/internal/meshtest"
	"github.com/nsmpi/nsmpi/internal/sparse"
	"github.com/nsmpi/nsmpi/mesh"
	"github.com/nsmpi/nsmpi/partition"
)

func layoutOf(m *partition.Mesh, order int) *Layout {
	s := fem.NewSpace(m, order)
	return New(fem.Quadrature{Spaces: []*fem.Space{s}, Degree: 2 * order}.Cells(nil), s)
}

// matchesItsForm compares an unsymmetric matrix, filled twice, with the form
// applied cell by cell.
func matchesItsForm(l *Layout) error {
	s := l.Space
	form := func(b *fem.Batch, nodal fem.Scalar) fem.Scalar {
		u, gradient := b.Evaluate(s, nodal)
		return b.Test(s, b.Add(u, 2, gradient[1]), gradient)
	}
	values := l.NewValues()
	for range 2 {
		l.Fill(values, func(b *fem.Batch) []float64 {
			return b.Matrix(s, func(nodal fem.Scalar) fem.Scalar { return form(b, nodal) })
		})
	}
	x, want, got := s.NewField(1), s.NewField(1), make([]float64, s.Map.Owned())
	for i := range x.Values {
		x.Values[i] = math.Sin(float64(s.Map.Global(int32(i))))
	}
	l.Cells.Assemble(func(b *fem.Batch) { b.Scatter(want, fem.Vector{form(b, b.Gather(x)[0])}) }, want)
	sparse.Pack[float64](l.Matrix(values)).Apply(got, x.Owned())
	for i, y := range got {
		if !(math.Abs(y-want.Values[i]) < 1e-12) {
			return fmt.Errorf("row %d: got %v, want %v", i, y, want.Values[i])
		}
	}
	return nil
}

func offsetsFindTheirEntries(l *Layout) error {
	for _, b := range l.Cells.Batches {
		nodes := b.Nodes(l.Space)
		for lane, offset := range l.Offsets(b, 1, 2) {
			column := l.Columns[l.Starts[nodes[b.Lanes+lane]]+int32(offset)]
			if got, want := l.Cols.Global(column), l.Space.Map.Global(nodes[2*b.Lanes+lane]); got != want {
				return fmt.Errorf("an offset leads to column %d, want %d", got, want)
			}
		}
	}
	return nil
}

func TestEveryElement(t *testing.T) {
	meshtest.Run(t, func(s meshtest.Sample, m *partition.Mesh) error {
		l := layoutOf(m, s.Order)
		return errors.Join(matchesItsForm(l), offsetsFindTheirEntries(l))
	})
}

// One cell leaves ranks empty, and across a period it has nodes twice.
func TestPeriodicMeshes(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		for _, cells := range []int{1, 2, 5} {
			m := meshtest.Spec{Shape: mesh.Quadrilateral, Cells: cells}.Mesh(c)
			if err := m.Pair("left", "right"); err != nil {
				return err
			}
			if err := errors.Join(matchesItsForm(layoutOf(m, 1)), matchesItsForm(layoutOf(m, 2))); err != nil {
				return err
			}
		}
		return nil
	})
}

func TestFillDoesNotAllocate(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		l := layoutOf(meshtest.Spec{Shape: mesh.Triangle, Cells: 6}.Mesh(c), 2)
		values, matrices := l.NewValues(), func(b *fem.Batch) []float64 { return b.Transport(l.Space, 1, fem.Vector{}, 1) }
		if commtest.Allocates(c, func() { l.Fill(values, matrices) }) {
			return errors.New("it allocates")
		}
		return nil
	})
}
