package commtest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/raw"
)

// Conform checks c against the contract of comm.Comm, and returns what this
// rank found wrong. Collective.
func Conform(c comm.Comm) error {
	s := &suite{Comm: c, next: (c.Rank() + 1) % c.Size(), previous: (c.Rank() + c.Size() - 1) % c.Size()}
	s.messages()
	s.reductions()
	s.sameBits()
	s.gather()
	s.exchange()
	s.split()
	s.allocations()
	return errors.Join(s.errs...)
}

type suite struct {
	comm.Comm
	next, previous int
	errs           []error
}

func expect[T comparable](s *suite, what string, got []T, want ...T) {
	if !slices.Equal(got, want) {
		s.errs = append(s.errs, fmt.Errorf("rank %d of %d: %s: got %.200s, want %.200s",
			s.Rank(), s.Size(), what, fmt.Sprint(got), fmt.Sprint(want)))
	}
}

// pattern returns bytes that tell their sender and their place.
func pattern(sender, size int) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte((sender + size + i) % 251)
	}
	return data
}

// messages checks order, empty messages, one too large to be sent eagerly,
// requests that are completed out of order, and an Exchange in between.
func (s *suite) messages() {
	var sends, receives []comm.Message
	for _, size := range []int{5, 0, 200_000, 1, 8} {
		sends = append(sends, comm.Message{Rank: s.next, Data: pattern(s.Rank(), size)})
		receives = append(receives, comm.Message{Rank: s.previous, Data: make([]byte, size)})
	}
	requests := []comm.Request{s.Start(sends[:3], receives[:1]), s.Start(nil, nil)}
	between := s.Exchange([]comm.Message{{Rank: s.next, Data: pattern(s.Rank(), 3)}})
	expect(s, "exchange among messages", between[0].Data, pattern(s.previous, 3)...)
	requests = append(requests, s.Start(sends[3:], receives[1:]))
	for _, request := range slices.Backward(requests) {
		s.Wait(request)
	}
	for _, message := range receives {
		expect(s, "message", message.Data, pattern(s.previous, len(message.Data))...)
	}
}

func (s *suite) reductions() {
	const large = 1 << 40
	r, n := int64(s.Rank()), int64(s.Size())
	for op, want := range [][]int64{
		comm.Sum: {n * (n + 1) / 2, -n * (n + 1) / 2 * large, n*(n-1)/2 - n},
		comm.Min: {1, -n * large, -1},
		comm.Max: {n, -large, n - 2},
	} {
		ints := []int64{r + 1, -(r + 1) * large, r - 1}
		floats := quarters(ints)
		s.ReduceInts(comm.Op(op), ints)
		s.ReduceFloats(comm.Op(op), floats)
		expect(s, fmt.Sprint("reduction ", op), ints, want...)
		expect(s, fmt.Sprint("reduction ", op), floats, quarters(want)...)
	}
	s.ReduceFloats(comm.Sum, nil)

	long := slices.Repeat([]int64{r}, 10_000)
	s.ReduceInts(comm.Max, long)
	expect(s, "long reduction", slices.Compact(long), n-1)
}

func quarters(ints []int64) (floats []float64) {
	for _, i := range ints {
		floats = append(floats, float64(i)/4)
	}
	return floats
}

// sameBits reduces numbers whose result depends on their order.
func (s *suite) sameBits() {
	var bits []uint64
	for _, op := range []comm.Op{comm.Sum, comm.Min, comm.Max} {
		values := []float64{math.Pow(-0.1, float64(s.Rank())), 0, 1}
		if s.Rank() == s.Size()-1 {
			values[1], values[2] = math.Copysign(0, -1), math.NaN()
		}
		s.ReduceFloats(op, values)
		if op == comm.Sum {
			expect(s, "a sum keeps a NaN", []bool{math.IsNaN(values[2])}, true)
		}
		bits = append(bits, raw.Values[uint64](raw.Bytes(values))...)
	}
	expect(s, "bits on all ranks", comm.Gather(s, bits), slices.Repeat(bits, s.Size())...)
}

func (s *suite) gather() {
	for _, unit := range []int{0, 3, 40_000} {
		var want []byte
		sizes := make([]int, s.Size())
		for r := range sizes {
			sizes[r] = (r + 2) % 3 * unit
			want = append(want, pattern(r, sizes[r])...)
		}
		all := make([]byte, len(want))
		s.AllGather(pattern(s.Rank(), sizes[s.Rank()]), all, sizes)
		expect(s, "gather", all, want...)
	}
}

func (s *suite) exchange() {
	for _, unit := range []int{0, 3, 40_000} {
		size := func(from, to int) int { return (from + 2*to + 1) % 4 * unit }
		var sends []comm.Message
		var wantSenders, senders []int
		for r := range s.Size() {
			sends = slices.Insert(sends, 0, comm.Message{Rank: r, Data: pattern(s.Rank(), size(s.Rank(), r))})
			if size(r, s.Rank()) > 0 {
				wantSenders = append(wantSenders, r)
			}
		}
		received := s.Exchange(sends)
		for _, send := range sends {
			clear(send.Data) // what arrived must be a copy
		}
		for _, message := range received {
			senders = append(senders, message.Rank)
			expect(s, "exchanged data", message.Data, pattern(message.Rank, size(message.Rank, s.Rank()))...)
			expect(s, "alignment", []uintptr{uintptr(unsafe.Pointer(unsafe.SliceData(message.Data))) % 8}, 0)
		}
		expect(s, "senders", senders, wantSenders...)
	}
}

func (s *suite) split() {
	colour := s.Rank()%2<<40 - 1
	var want []int
	for r := s.Rank() % 2; r < s.Size(); r += 2 {
		want = append(want, r)
	}
	half, twin := s.Split(colour), s.Split(colour)
	expect(s, "rank and size after a split", []int{half.Rank(), half.Size()}, s.Rank()/2, len(want))
	expect(s, "members after a split", comm.Gather(half, []int{s.Rank()}), want...)
	expect(s, "size after a second split", []int{half.Split(half.Rank()).Size()}, 1)

	// Messages stay in their communicator, even beside an equal one.
	got := make([]byte, 2)
	self := func(data []byte) []comm.Message { return []comm.Message{{Rank: half.Rank(), Data: data}} }
	sending := half.Start(self([]byte{1}), nil)
	twin.Wait(twin.Start(self([]byte{2}), self(got[1:])))
	half.Wait(half.Start(nil, self(got[:1])))
	half.Wait(sending)
	expect(s, "messages in equal communicators", got, 1, 2)
}

func (s *suite) allocations() {
	var sends, receives []comm.Message
	for range 8 {
		sends = append(sends, comm.Message{Rank: s.next, Data: make([]byte, 64)})
		receives = append(receives, comm.Message{Rank: s.previous, Data: make([]byte, 64)})
	}
	floats, ints := make([]float64, 3), make([]int64, 3)
	all, sizes := make([]byte, s.Size()), slices.Repeat([]int{1}, s.Size())
	allocates := Allocates(s.Comm, func() {
		s.Wait(s.Start(sends, receives))
		s.ReduceFloats(comm.Max, floats)
		s.ReduceInts(comm.Sum, ints)
		s.AllGather(sends[0].Data[:1], all, sizes)
	})
	expect(s, "allocates", []bool{allocates}, false)
}
