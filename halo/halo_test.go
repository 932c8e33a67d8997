package halo_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/halo"
	"github.com/nsmpi/nsmpi/internal/commtest"
)

// owners lists the owner of every index. Ranks 2 and 5 own none.
func owners(ranks int) (list []int) {
	for r := range ranks {
		list = append(list, slices.Repeat([]int{r}, 4*((r+1)%3))...)
	}
	return list
}

func reads(rank int, global int64) bool { return (int64(rank)+global)%3 != 0 }

func newMap(c comm.Comm) *halo.IndexMap {
	var owned int
	var ghosts []int64
	for global, owner := range owners(c.Size()) {
		if owner == c.Rank() {
			owned++
		} else if reads(c.Rank(), int64(global)) {
			ghosts = append(ghosts, int64(global))
		}
	}
	return halo.NewIndexMap(c, owned).WithGhosts(ghosts)
}

func TestIndexMap(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		m, owners := newMap(c), owners(c.Size())
		held := 0
		for i, owner := range owners {
			global := int64(i)
			local, ok := m.Local(global)
			if m.Owner(global) != owner || ok != (owner == c.Rank() || reads(c.Rank(), global)) {
				return fmt.Errorf("index %d: owner %d, held %t", global, m.Owner(global), ok)
			}
			if !ok {
				continue
			}
			held++
			if m.Global(local) != global || (int(local) < m.Owned()) != (owner == c.Rank()) {
				return fmt.Errorf("index %d is local %d, which is global %d", global, local, m.Global(local))
			}
		}
		if m.Size() != int64(len(owners)) || m.Len() != held {
			return fmt.Errorf("size %d, length %d", m.Size(), m.Len())
		}
		return nil
	})
}

func TestScatterer(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		m := newMap(c)
		return errors.Join(scatter[float64](m, 3), scatter[float32](m, 1), scatter[int64](m, 1), scatter[int32](m, 2))
	})
}

func scatter[T halo.Value](m *halo.IndexMap, width int) error {
	me := m.Comm().Rank()
	value := func(rank int, global int64, component int) T { return T(1000*rank + 10*int(global) + component) }
	vector := func(entry func(global int64, component int) T) (x []T) {
		for i := range m.Len() * width {
			x = append(x, entry(m.Global(int32(i/width)), i%width))
		}
		return x
	}
	mine := vector(func(g int64, k int) T { return value(me, g, k) })
	merged := func(g int64, k int, merge func(a, b T) T) T {
		result := value(m.Owner(g), g, k)
		for r := range m.Comm().Size() {
			if r != m.Owner(g) && reads(r, g) {
				result = merge(result, value(r, g, k))
			}
		}
		return result
	}
	add, larger := func(a, b T) T { return a + b }, func(a, b T) T { return max(a, b) }

	s := halo.NewScatterer[T](m, width)
	var errs []error
	check := func(name string, run func([]T), want func(int64, int) T) {
		x := slices.Clone(mine)
		if run(x); !slices.Equal(x, vector(want)) {
			errs = append(errs, fmt.Errorf("%s on rank %d: got %v, want %v", name, me, x, vector(want)))
		}
		if commtest.Allocates(m.Comm(), func() { run(x) }) {
			errs = append(errs, fmt.Errorf("%s allocates", name))
		}
	}
	check("Update", s.Update, func(g int64, k int) T { return value(m.Owner(g), g, k) })
	check("Accumulate", s.Accumulate, func(g int64, k int) T {
		if m.Owner(g) != me {
			return value(me, g, k)
		}
		return merged(g, k, add)
	})
	check("Combine", func(x []T) { s.Combine(x, larger) }, func(g int64, k int) T { return merged(g, k, larger) })
	return errors.Join(errs...)
}
