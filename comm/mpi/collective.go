package mpi

import (
	"cmp"
	"math"
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/raw"
)

func (c *communicator) ReduceInts(op comm.Op, values []int64) { c.reduce(op, c.int64, values) }

func (c *communicator) ReduceFloats(op comm.Op, values []float64) {
	bits := raw.Values[int64](raw.Bytes(values))
	if op == comm.Sum {
		c.reduce(op, c.double, bits)
		return
	}
	// MPI's minimum of a NaN and a number, or of two zeros, depends on their
	// order, and so may differ between ranks. Integers have no such cases.
	flipNegatives(bits)
	c.reduce(op, c.int64, bits)
	flipNegatives(bits)
}

// flipNegatives turns the bits of floats into integers in the same order, and
// back.
func flipNegatives(bits []int64) {
	for i, b := range bits {
		if b < 0 {
			bits[i] ^= math.MaxInt64
		}
	}
}

func (c *communicator) reduce(op comm.Op, datatype uintptr, words []int64) {
	if c.size == 1 {
		return
	}
	operation := [...]uintptr{comm.Sum: c.sum, comm.Min: c.min, comm.Max: c.max}[op]
	for part := range slices.Chunk(words, c.longest/8) {
		c.call(c.allreduce, c.inPlace, lend(c.library, part), uintptr(len(part)), datatype, operation, c.handle)
	}
}

func (c *communicator) AllGather(part, all []byte, sizes []int) {
	c.counts, c.offsets = c.counts[:0], c.offsets[:0]
	total := 0
	for r, size := range sizes {
		if r == c.rank {
			copy(all[total:total+size], part)
		}
		c.counts, c.offsets = append(c.counts, int32(size)), append(c.offsets, int32(total))
		total += size
	}
	switch {
	case total > c.longest:
		for r, size := range sizes {
			for chunk := range slices.Chunk(all[:size], c.longest) {
				c.call(c.bcast, lend(c.library, chunk), uintptr(len(chunk)), c.byte, uintptr(r), c.handle)
			}
			all = all[size:]
		}
	case total > 0:
		c.call(c.allgatherv, c.inPlace, 0, c.byte,
			lend(c.library, all), lend(c.library, c.counts), lend(c.library, c.offsets), c.byte, c.handle)
	}
}

// announcement tells a rank of a message that is about to come.
type announcement struct{ sender, size int64 }

func (c *communicator) Exchange(sends []comm.Message) []comm.Message {
	sends = slices.DeleteFunc(slices.Clone(sends), func(m comm.Message) bool { return len(m.Data) == 0 })
	addressed := make([]int64, c.size)
	announce := make([]comm.Message, len(sends))
	for i, send := range sends {
		addressed[send.Rank]++
		announce[i] = comm.Message{Rank: send.Rank, Data: raw.Bytes([]announcement{{int64(c.rank), int64(len(send.Data))}})}
	}
	// No rank leaves this sum before all have entered it, so announcements of
	// the next exchange cannot be taken for this one's.
	senders := make([]int64, 1)
	c.call(c.reduceScatterBlock, lend(c.library, addressed), lend(c.library, senders), 1, c.int64, c.sum, c.handle)

	heard := make([]announcement, senders[0])
	receives := make([]comm.Message, len(heard))
	for i := range heard {
		receives[i] = comm.Message{Rank: c.anySource, Data: raw.Bytes(heard[i : i+1])}
	}
	c.Wait(c.start(announcementTag, announce, receives))

	slices.SortFunc(heard, func(a, b announcement) int { return cmp.Compare(a.sender, b.sender) })
	for i, a := range heard {
		receives[i] = comm.Message{Rank: int(a.sender), Data: raw.Aligned(int(a.size))}
	}
	c.Wait(c.start(exchangeTag, sends, receives))
	return receives
}
