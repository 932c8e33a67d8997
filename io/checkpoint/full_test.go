package checkpoint

import (
	"bytes"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/internal/fault"
)

const aloneVariable = "NSMPI_TEST_ALONE"

// A limit on the size of files stands in for a full disk.
func TestFullDiskLeavesTheOldOnes(t *testing.T) {
	if os.Getenv(aloneVariable) == "" {
		// The limit would hit the log that "go test" has this process write.
		alone := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v")
		alone.Env = append(os.Environ(), aloneVariable+"=1")
		if output, err := alone.CombinedOutput(); !bytes.Contains(output, []byte("--- PASS")) {
			t.Fatalf("%v:\n%s", err, output)
		}
		return
	}
	const rows = 30_000
	folder := t.TempDir()
	writeSteps(t, folder, 3, rows, 1, 2)

	var before syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &before))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 2000, Max: before.Max}))
	errs := make([]error, 3)
	err := embedded.Run(len(errs), func(c comm.Comm) error {
		errs[c.Rank()] = NewWriter(c, folder, nil).Write(stateOf(c, rows, 3))
		return nil
	})
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &before))
	must(t, err)

	for rank, err := range errs {
		if fault.Of(err) != fault.Machine {
			t.Errorf("rank %d got %v", rank, err)
		}
	}
	expectFiles(t, folder, "step-000000001.0", "step-000000002.0")
	must(t, embedded.Run(2, func(c comm.Comm) error {
		_, err := expectState(c, folder, rows, 2)
		return err
	}))
}
