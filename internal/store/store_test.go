package store_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/store"
)

// shareOf is empty, short, or longer than one message.
func shareOf(rank int) []byte {
	return bytes.Repeat([]byte{byte(rank), 1, 2}, []int{5, 800_000, 0, 1}[rank%4])
}

func contentOf(c comm.Comm, team store.Team) store.Content {
	return store.Content{
		Share: func(emit func([]byte)) []int64 {
			emit(shareOf(c.Rank()))
			return []int64{int64(c.Rank())}
		},
		Head: func(summaries [][]int64) (head []byte) {
			for _, summary := range summaries {
				head = append(head, byte(summary[0]))
			}
			return head
		},
		HeadSize: team.Members,
		Tail:     []byte("end"),
	}
}

func TestTeamsJoinTheirShares(t *testing.T) {
	folder := t.TempDir()
	commtest.Run(t, func(c comm.Comm) error {
		team := store.NewTeam(c, 3)
		path := filepath.Join(folder, fmt.Sprint(team.File))
		if err := team.Write(path, contentOf(c, team)); err != nil {
			return err
		}
		var head, shares []byte
		for r := 3 * team.File; r < min(3*team.File+3, c.Size()); r++ {
			head, shares = append(head, byte(r)), append(shares, shareOf(r)...)
		}
		if got, err := os.ReadFile(path); string(got) != string(head)+string(shares)+"end" {
			t.Errorf("%s has %d wrong bytes: %v", path, len(got), err)
		}
		return nil
	})
}

func TestOneTeamsFailureReachesAll(t *testing.T) {
	folder := t.TempDir()
	bad := []string{filepath.Join(folder, "no", "such")}
	if _, err := os.Stat("/dev/full"); err == nil {
		bad = append(bad, "/dev/full")
	}
	commtest.Run(t, func(c comm.Comm) error {
		team := store.NewTeam(c, 2)
		for _, path := range bad {
			if team.File > 0 {
				path = filepath.Join(folder, fmt.Sprint(team.File))
			}
			if err := team.Write(path, contentOf(c, team)); fault.Of(err) != fault.Machine {
				t.Errorf("rank %d got %v", c.Rank(), err)
			}
		}
		return nil
	})
}

func TestTeamSize(t *testing.T) {
	for ranks, want := range map[int]int{1: 1, 64: 1, 65: 2, 1024: 16, 4096: 64, 100_000: 64} {
		if got := store.TeamSize(ranks); got != want {
			t.Errorf("%d ranks: got %d, want %d", ranks, got, want)
		}
	}
}

func TestReplaceLeavesNoDraft(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "file")
	for _, text := range []string{"a long text", "short"} {
		err := store.Replace(path, []byte(text))
		if got, _ := os.ReadFile(path); err != nil || string(got) != text {
			t.Errorf("got %q, %v", got, err)
		}
	}
	full := errors.New("full")
	err := store.ReplaceWith(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<17))
		return errors.Join(err, full)
	})
	if got, _ := os.ReadFile(path); !errors.Is(err, full) || string(got) != "short" {
		t.Errorf("a failed write left %d bytes, and gave %v", len(got), err)
	}
	inner := filepath.Join(folder, "folder")
	if err := os.Mkdir(inner, 0o777); err != nil {
		t.Fatal(err)
	}
	if store.Replace(inner, nil) == nil {
		t.Error("replaced a folder")
	}
	if entries, _ := os.ReadDir(folder); len(entries) != 2 {
		t.Errorf("left %v", entries)
	}
}
