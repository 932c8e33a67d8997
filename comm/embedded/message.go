package embedded

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nsmpi/nsmpi/comm"
)

// request counts the messages of one Start that are still to be copied.
type request struct {
	pending atomic.Int64
	owner   *waiter
	inUse   bool
	_       padding
}

type route struct{ from, to int }

// link matches the sends and receives of one route. Whichever side comes
// second copies the data, straight from buffer to buffer, so a message
// arrives whatever the first side has gone on to do.
type link struct {
	lock    sync.Mutex
	sending bool // whether the queue holds sends or receives
	queue   []posting
	first   [2]posting // the queue's first storage, next to the lock
	_       padding
}

type posting struct {
	data    []byte
	request *request
}

func (m *member) Start(sends, receives []comm.Message) comm.Request {
	index := slices.IndexFunc(m.requests, func(r *request) bool { return !r.inUse })
	if index < 0 {
		index = len(m.requests)
		m.requests = append(m.requests, &request{owner: m.waiter})
	}
	r := m.requests[index]
	r.inUse = true
	r.pending.Store(int64(len(sends) + len(receives)))
	for _, send := range sends {
		m.post(route{m.rank, send.Rank}, true, posting{send.Data, r})
	}
	for _, receive := range receives {
		m.post(route{receive.Rank, m.rank}, false, posting{receive.Data, r})
	}
	return comm.Request(index)
}

func (m *member) Wait(index comm.Request) {
	r := m.requests[index]
	m.waiter.await(&r.pending, 0)
	r.inUse = false
}

func (m *member) post(way route, sending bool, mine posting) {
	theirs, matched := m.link(way).match(sending, mine)
	if !matched {
		return
	}
	from, to := mine.data, theirs.data
	if !sending {
		from, to = to, from
	}
	if len(from) != len(to) {
		panic(fmt.Sprintf("embedded: rank %d sends %d bytes where rank %d expects %d", way.from, len(from), way.to, len(to)))
	}
	copy(to, from)
	if theirs.request.pending.Add(-1) == 0 {
		theirs.request.owner.wake()
	}
	mine.request.pending.Add(-1)
}

// match takes the oldest posting of the other side, or else queues this one.
func (l *link) match(sending bool, mine posting) (theirs posting, matched bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if len(l.queue) == 0 || l.sending == sending {
		l.sending, l.queue = sending, append(l.queue, mine)
		return posting{}, false
	}
	theirs = l.queue[0]
	l.queue = slices.Delete(l.queue, 0, 1)
	return theirs, true
}

// link returns the link of a route. Links are made on first use, since a rank
// talks to few others.
func (m *member) link(way route) *link {
	if l, ok := m.links[way]; ok {
		return l
	}
	if min(way.from, way.to) < 0 || max(way.from, way.to) >= m.Size() {
		panic(fmt.Sprintf("embedded: a message from rank %d to rank %d of %d", way.from, way.to, m.Size()))
	}
	g := m.group
	g.linksLock.Lock()
	defer g.linksLock.Unlock()
	l, ok := g.links[way]
	if !ok {
		l = new(link)
		l.queue = l.first[:0]
		g.links[way] = l
	}
	m.links[way] = l
	return l
}
