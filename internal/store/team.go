package store

import (
	"cmp"
	"os"
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/raw"
)

const (
	fewFiles    = 64
	largestTeam = 64
	messageSize = 1 << 20
)

// TeamSize returns how many ranks should share a file: one up to 64 ranks,
// then enough to make do with 64 files, but never more than 64.
func TeamSize(ranks int) int { return min((ranks+fewFiles-1)/fewFiles, largestTeam) }

// Team is the consecutive ranks that share a file. Only the first of them
// touches it, which is safe on any file system.
type Team struct {
	File, Files int // this team's number, and the number of teams
	Members     int

	comm   comm.Comm
	leader int
}

// NewTeam returns this rank's team, if teams have the given size.
func NewTeam(c comm.Comm, size int) Team {
	file := c.Rank() / size
	return Team{
		File: file, Files: (c.Size() + size - 1) / size, Members: min(size, c.Size()-file*size),
		comm: c, leader: file * size,
	}
}

// Content is what a team's file holds: a head, then each member's share.
type Content struct {
	// Share emits this rank's bytes, and returns a summary of them that has
	// the same length on every rank. The first member's bytes go straight to
	// the file; the others' wait in their own memory for their turn. It
	// may make collective calls, which find every team's file created.
	Share func(emit func([]byte)) (summary []int64)
	// Head, if not nil, makes HeadSize bytes from the members' summaries.
	Head     func(summaries [][]int64) []byte
	HeadSize int
	Tail     []byte
}

// Write writes each team's file, and waits until the disk has them all.
// Collective over all teams.
func (t Team) Write(path string, content Content) error {
	if t.comm.Rank() == t.leader {
		return comm.Agree(t.comm, fault.Machine.Mark(t.lead(path, content)))
	}
	var share []byte
	summary := content.Share(func(data []byte) { share = append(share, data...) })
	messages := []comm.Message{{Rank: t.leader, Data: raw.Bytes(append(summary, int64(len(share))))}}
	for part := range slices.Chunk(share, messageSize) {
		messages = append(messages, comm.Message{Rank: t.leader, Data: part})
	}
	for i := range messages {
		t.comm.Wait(t.comm.Start(messages[i:i+1], nil))
	}
	return comm.Agree(t.comm, nil)
}

// lead takes every member's share even after an error, so that none is left
// waiting.
func (t Team) lead(path string, content Content) error {
	file, err := os.Create(path)
	end := int64(content.HeadSize)
	emit := func(data []byte) {
		if err == nil {
			_, err = file.WriteAt(data, end)
			end += int64(len(data))
		}
	}
	summaries := [][]int64{content.Share(emit)}
	for member := 1; member < t.Members; member++ {
		summaries = append(summaries, t.receive(t.leader+member, len(summaries[0]), emit))
	}
	emit(content.Tail)
	if content.Head != nil {
		end = 0
		emit(content.Head(summaries))
	}
	if file == nil {
		return err
	}
	return cmp.Or(err, finish(file))
}

func (t Team) receive(rank, summarySize int, emit func([]byte)) (summary []int64) {
	fill := func(data []byte) { t.comm.Wait(t.comm.Start(nil, []comm.Message{{Rank: rank, Data: data}})) }
	summary = make([]int64, summarySize+1)
	fill(raw.Bytes(summary))
	left := summary[summarySize]
	for buffer := make([]byte, min(left, messageSize)); left > 0; left -= messageSize {
		part := buffer[:min(left, messageSize)]
		fill(part)
		emit(part)
	}
	return summary[:summarySize]
}

// OnFirst runs a file operation on rank 0 and tells every rank how it went.
// Collective.
func OnFirst(c comm.Comm, operation func() error) error {
	var err error
	if c.Rank() == 0 {
		err = operation()
	}
	return comm.Agree(c, err)
}
