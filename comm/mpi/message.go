package mpi

import (
	"runtime"
	"slices"

	"github.com/nsmpi/nsmpi/comm"
)

// request holds MPI's requests for the messages of one Start.
type request struct {
	inUse   bool
	handles []byte
	pins    []runtime.Pinner // one each, since a Pinner of many allocates
}

func (c *communicator) Start(sends, receives []comm.Message) comm.Request {
	return c.start(c.tag, sends, receives)
}

func (c *communicator) start(tag int, sends, receives []comm.Message) comm.Request {
	index := slices.IndexFunc(c.requests, func(r *request) bool { return !r.inUse })
	if index < 0 {
		index = len(c.requests)
		c.requests = append(c.requests, new(request))
	}
	r := c.requests[index]
	r.inUse = true
	c.post(r, c.irecv, tag, receives)
	c.post(r, c.isend, tag, sends)
	return comm.Request(index)
}

func (c *communicator) post(r *request, function uintptr, tag int, messages []comm.Message) {
	for _, message := range messages {
		for part := range slices.Chunk(message.Data, c.longest) {
			n := len(r.handles) / c.handleSize
			if n == len(r.pins) {
				r.pins = append(r.pins, runtime.Pinner{})
			}
			r.pins[n].Pin(&part[0])
			r.handles = slices.Grow(r.handles, c.handleSize)[:(n+1)*c.handleSize]
			c.call(function, lend(c.library, part), uintptr(len(part)), c.byte, uintptr(message.Rank), uintptr(tag), c.handle,
				lend(c.library, r.handles[n*c.handleSize:]))
		}
	}
}

func (c *communicator) Wait(index comm.Request) {
	r := c.requests[index]
	n := len(r.handles) / c.handleSize
	if n > 0 {
		c.call(c.waitall, uintptr(n), lend(c.library, r.handles), c.noStatus)
	}
	for i := range n {
		r.pins[i].Unpin()
	}
	r.handles, r.inUse = r.handles[:0], false
}
