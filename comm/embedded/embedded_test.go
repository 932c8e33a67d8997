package embedded_test

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/internal/commtest"
)

func TestConformance(t *testing.T) { commtest.Run(t, commtest.Conform) }

func TestManyRanks(t *testing.T) {
	const ranks = 1024
	err := embedded.Run(ranks, func(c comm.Comm) error {
		for range 20 {
			parcels := comm.Route(c, map[int][]int{(c.Rank() + 1) % ranks: {c.Rank()}})
			if sum := comm.Reduce(c, comm.Sum, parcels[0].Values[0]); sum != ranks*(ranks-1)/2 {
				return fmt.Errorf("sum %d", sum)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestLowestErrorWins(t *testing.T) {
	errs := []error{nil, errors.New("one"), errors.New("two")}
	if err := embedded.Run(3, func(c comm.Comm) error { return errs[c.Rank()] }); err != errs[1] {
		t.Fatalf("got %v", err)
	}
}

func TestNobodyHangs(t *testing.T) {
	waits := map[string]func(comm.Comm){
		"reduction": func(c comm.Comm) { comm.Any(c, true) },
		"receive":   func(c comm.Comm) { c.Wait(c.Start(nil, []comm.Message{{Rank: 1, Data: make([]byte, 1)}})) },
	}
	endings := map[string]func() error{
		"out of luck":       func() error { return errors.New("out of luck") },
		"deadlock":          func() error { return nil },
		"panic: a bug":      func() error { panic("a bug") },
		"without returning": func() error { runtime.Goexit(); return nil },
	}
	for _, ranks := range []int{2, 3, 7} {
		for name, wait := range waits {
			for want, end := range endings {
				err := embedded.Run(ranks, func(c comm.Comm) error {
					if c.Rank() == 1 {
						return end()
					}
					wait(c)
					return errors.New("the wait returned")
				})
				if err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("%d ranks in a %s: got %v, want %q", ranks, name, err, want)
				}
			}
		}
	}
}

func TestMismatchedCallsAreReported(t *testing.T) {
	err := embedded.Run(2, func(c comm.Comm) error {
		if c.Rank() == 0 {
			c.Exchange(nil)
		} else {
			c.ReduceInts(comm.Sum, nil)
		}
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "calls Exchange") {
		t.Fatalf("got %v", err)
	}
}

func TestNoRanks(t *testing.T) {
	if embedded.Run(0, func(comm.Comm) error { return nil }) == nil {
		t.Fatal("ran on no ranks")
	}
}

func benchmark(b *testing.B, prepare func(comm.Comm) func()) {
	for _, ranks := range []int{1, 2, 8, 1024} {
		b.Run(fmt.Sprint(ranks, "ranks"), func(b *testing.B) {
			err := embedded.Run(ranks, func(c comm.Comm) error {
				step := prepare(c)
				for range b.N {
					step()
				}
				return nil
			})
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

func BenchmarkReduce(b *testing.B) {
	benchmark(b, func(c comm.Comm) func() {
		values := make([]float64, 3)
		return func() { c.ReduceFloats(comm.Sum, values) }
	})
}

func BenchmarkRing(b *testing.B) {
	benchmark(b, func(c comm.Comm) func() {
		sends := []comm.Message{{Rank: (c.Rank() + 1) % c.Size(), Data: make([]byte, 1024)}}
		receives := []comm.Message{{Rank: (c.Rank() + c.Size() - 1) % c.Size(), Data: make([]byte, 1024)}}
		return func() { c.Wait(c.Start(sends, receives)) }
	})
}
