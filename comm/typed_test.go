package comm_test

import (
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/internal/fault"
)

func same[T any](what string, got, want T) error {
	if !reflect.DeepEqual(got, want) {
		return fmt.Errorf("%s: got %v, want %v", what, got, want)
	}
	return nil
}

func TestReduce(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		last := c.Size() - 1
		return errors.Join(
			same("int", comm.Reduce(c, comm.Max, c.Rank()), last),
			same("int64", comm.Reduce(c, comm.Min, 1<<60+1+int64(c.Rank())), 1<<60+1),
			same("float64", comm.Reduce(c, comm.Sum, 0.5), float64(c.Size())/2),
			same("one holds", comm.Any(c, c.Rank() == last), true),
			same("none holds", comm.Any(c, false), false))
	})
}

func TestGatherAndBroadcast(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		var mine [][3]int16
		all := [][3]int16{}
		for r := range c.Size() {
			for i := range r {
				all = append(all, [3]int16{int16(r), int16(i), -1})
			}
			if r == c.Rank() {
				mine = all[len(all)-r:]
			}
		}
		return errors.Join(
			same("gather", comm.Gather(c, mine), all),
			same("broadcast", comm.Broadcast(c, c.Size()-1, []int{c.Rank()}), []int{c.Size() - 1}))
	})
}

func TestRoute(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		outgoing := map[int][]int32{}
		var want []comm.Parcel[int32]
		for r := range c.Size() {
			if outgoing[r] = nil; r <= c.Rank() {
				outgoing[r] = []int32{int32(c.Rank()), int32(r)}
			}
			if r >= c.Rank() {
				want = append(want, comm.Parcel[int32]{Rank: r, Values: []int32{int32(r), int32(c.Rank())}})
			}
		}
		return same("parcels", comm.Route(c, outgoing), want)
	})
}

func TestAgree(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		var mine error
		if c.Rank() >= c.Size()/2 {
			mine = fault.Diverged.Errorf("on rank %d", c.Rank())
		}
		agreed := comm.Agree(c, mine)
		return errors.Join(
			same("no error", comm.Agree(c, nil), nil),
			same("text", fmt.Sprint(agreed), fmt.Sprint("on rank ", c.Size()/2)),
			same("status", fault.Of(agreed), fault.Diverged))
	})
}
