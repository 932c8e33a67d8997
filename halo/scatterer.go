package halo

import (
	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/raw"
)

// Value is what a distributed vector can hold.
type Value interface {
	float64 | float32 | int64 | int32
}

// Scatterer moves the values of vectors between owners and ghosts. A vector
// holds a fixed number of values per index, side by side, and they all travel
// in one message per neighbour. A Scatterer runs one exchange at a time, and
// does not allocate. All its methods are collective.
type Scatterer[T Value] struct {
	indices  *IndexMap
	width    int
	shared   []T
	readers  []comm.Message // views of shared
	owners   []comm.Message // views of the caller's ghosts
	inFlight comm.Request
}

// NewScatterer returns a Scatterer for vectors with width values per index.
func NewScatterer[T Value](indices *IndexMap, width int) *Scatterer[T] {
	s := &Scatterer[T]{
		indices: indices,
		width:   width,
		shared:  make([]T, width*len(indices.shared)),
		readers: make([]comm.Message, len(indices.readers)),
		owners:  make([]comm.Message, len(indices.owners)),
	}
	s.address(s.readers, indices.readers, s.shared)
	return s
}

func (s *Scatterer[T]) address(messages []comm.Message, spans []span, values []T) {
	for i, span := range spans {
		messages[i] = comm.Message{Rank: span.rank, Data: raw.Bytes(values[span.from*s.width : span.to*s.width])}
	}
}

// Update copies the owners' values to the ghosts at the end of x.
func (s *Scatterer[T]) Update(x []T) {
	s.BeginUpdate(x, x[s.indices.Owned()*s.width:])
	s.EndUpdate()
}

// BeginUpdate starts to fill ghosts from their owners' values.
func (s *Scatterer[T]) BeginUpdate(owned, ghosts []T) {
	for k, i := range s.indices.shared {
		for c := range s.width {
			s.shared[k*s.width+c] = owned[int(i)*s.width+c]
		}
	}
	s.address(s.owners, s.indices.owners, ghosts)
	s.inFlight = s.indices.comm.Start(s.readers, s.owners)
}

// EndUpdate returns when the ghosts are filled.
func (s *Scatterer[T]) EndUpdate() { s.indices.comm.Wait(s.inFlight) }

// Accumulate adds the ghosts at the end of x to their owners' values, in
// rank order. The ghosts keep their values.
func (s *Scatterer[T]) Accumulate(x []T) {
	s.BeginAccumulate(x[s.indices.Owned()*s.width:])
	s.EndAccumulate(x)
}

// BeginAccumulate starts to send ghosts to their owners.
func (s *Scatterer[T]) BeginAccumulate(ghosts []T) {
	s.address(s.owners, s.indices.owners, ghosts)
	s.inFlight = s.indices.comm.Start(s.owners, s.readers)
}

// EndAccumulate adds what the other ranks sent to owned.
func (s *Scatterer[T]) EndAccumulate(owned []T) {
	s.indices.comm.Wait(s.inFlight)
	for k, i := range s.indices.shared {
		for c := range s.width {
			owned[int(i)*s.width+c] += s.shared[k*s.width+c]
		}
	}
}

// Combine gives every copy of each value of x, ghosts included, the result of
// merging them all.
func (s *Scatterer[T]) Combine(x []T, merge func(a, b T) T) {
	s.BeginAccumulate(x[s.indices.Owned()*s.width:])
	s.indices.comm.Wait(s.inFlight)
	for k, i := range s.indices.shared {
		for c := range s.width {
			x[int(i)*s.width+c] = merge(x[int(i)*s.width+c], s.shared[k*s.width+c])
		}
	}
	s.Update(x)
}
