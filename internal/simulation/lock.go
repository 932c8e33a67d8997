package simulation

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/nsmpi/nsmpi/internal/fault"
)

const lockFile = ".lock"

// lock keeps a second run out of a folder, and outlives no run that is killed.
//
// The kernel's lock settles the matter on one machine. Some shared file systems
// have none, or one that other nodes do not see, so the holder also rewrites the
// file at a steady beat, which a newcomer listens for.
type lock struct {
	file    *os.File
	stop    chan struct{}
	beating sync.WaitGroup
}

// locker holds what tests replace.
type locker struct {
	flock func(fd, how int) error
	beat  time.Duration
}

var systemLocker = locker{syscall.Flock, 3 * time.Second}

func (k locker) acquire(folder string) (*lock, error) {
	path := filepath.Join(folder, lockFile)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", folder, err)
	}
	host, _ := os.Hostname() // it only saves a wait
	err = k.flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	holder := readLock(path)
	ended := holder == "" || err == nil && strings.HasSuffix(owner(holder), " on "+host)
	if errors.Is(err, syscall.EWOULDBLOCK) || !isAt(file, path) || !ended && k.isBeating(path, holder) {
		_ = file.Close() // nothing was written
		if holder != "" {
			holder = " (" + owner(holder) + ")"
		}
		return nil, fault.Input.Errorf("another run%s is using %s: wait for it, stop it with a file named %s there, or choose another folder with -o", holder, folder, stopFile)
	}
	l := &lock{file: file, stop: make(chan struct{})}
	record := fmt.Appendf(nil, "process %d on %s\n0\n", os.Getpid(), host)
	if _, err = file.WriteAt(record, 0); err != nil {
		return nil, errors.Join(err, l.release())
	}
	l.beating.Go(func() { l.keepBeating(record, k.beat) })
	return l, nil
}

func readLock(path string) string {
	text, _ := os.ReadFile(path) // a lock that has gone is free
	return string(text)
}

func owner(record string) string {
	line, _, _ := strings.Cut(record, "\n")
	return line
}

// isAt reports whether an open file still has a path: a run that ends removes its lock.
func isAt(file *os.File, path string) bool {
	opened, err := file.Stat()
	named, gone := os.Stat(path)
	return err == nil && gone == nil && os.SameFile(opened, named)
}

func (k locker) isBeating(path, record string) bool {
	for range 12 {
		if time.Sleep(k.beat / 4); readLock(path) != record {
			return true
		}
	}
	return false
}

func (l *lock) keepBeating(record []byte, beat time.Duration) {
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	for digit := &record[len(record)-2]; ; {
		select {
		case <-l.stop:
			return
		case <-ticker.C:
			*digit = '0' + (*digit-'0'+1)%10
			// A disk that fails will fail the results too, and they say so.
			_, _ = l.file.WriteAt(record, 0)
			_ = l.file.Sync()
		}
	}
}

func (l *lock) release() error {
	close(l.stop)
	l.beating.Wait()
	_ = os.Remove(l.file.Name()) // the user may have moved the folder
	return l.file.Close()
}
