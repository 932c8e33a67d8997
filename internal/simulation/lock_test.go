package simulation

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/nsmpi/nsmpi/internal/fault"
)

func TestLock(t *testing.T) {
	for name, flock := range map[string]func(int, int) error{
		"with flock":    syscall.Flock,
		"without flock": func(int, int) error { return syscall.ENOSYS },
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			first, err := locker{flock, time.Millisecond}.acquire(folder)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := (locker{flock, time.Second}).acquire(folder); fault.Of(err) != fault.Input {
				t.Errorf("a second run got %v", err)
			}

			// A kill closes the file, and leaves it.
			close(first.stop)
			first.beating.Wait()
			if err := first.file.Close(); err != nil {
				t.Fatal(err)
			}
			next, err := locker{flock, time.Millisecond}.acquire(folder)
			if err != nil {
				t.Fatalf("after a kill: %v", err)
			}
			if err := next.release(); err != nil {
				t.Error(err)
			}
			if _, err := os.Stat(filepath.Join(folder, lockFile)); err == nil {
				t.Error("the lock is left behind")
			}
		})
	}
}
