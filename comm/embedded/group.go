package embedded

import (
	"sync"
	"sync/atomic"

	"github.com/nsmpi/nsmpi/internal/raw"
)

// group is the shared side of a communicator.
type group struct {
	waiters []*waiter
	seats   []seat

	linksLock sync.Mutex
	links     map[route]*link

	_       padding
	arrived atomic.Int64 // ranks that have entered the present collective
	_       padding
	rounds  atomic.Int64 // collectives completed
	result  []byte       // of the last one; all read it before the next completes
	_       padding
}

func newGroup(waiters []*waiter) *group {
	return &group{waiters: waiters, seats: make([]seat, len(waiters)), links: map[route]*link{}}
}

// member is one rank's side of a communicator.
type member struct {
	group    *group
	rank     int
	waiter   *waiter
	rounds   int64
	links    map[route]*link // those of the group's that this rank has used
	requests []*request
	_        padding
}

func (g *group) member(rank int) *member {
	return &member{group: g, rank: rank, waiter: g.waiters[rank], links: map[route]*link{}}
}

func (m *member) Rank() int { return m.rank }
func (m *member) Size() int { return len(m.group.waiters) }

// clearResult empties the result, leaving room for size bytes of numbers.
func (g *group) clearResult(size int) {
	if size > cap(g.result) {
		g.result = raw.Aligned(size)
	}
	g.result = g.result[:0]
}
