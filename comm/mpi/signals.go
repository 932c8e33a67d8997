package mpi

import (
	"os"
	"syscall"

	"github.com/ebitengine/purego"
)

// quietTransports keeps UCX and PSM from installing signal handlers.
var quietTransports = map[string]string{
	"UCX_DEBUG_SIGNO":    "0",
	"UCX_ERROR_SIGNALS":  "",
	"IPATH_NO_BACKTRACE": "1",
	"HFI_NO_BACKTRACE":   "1",
}

// goSignals are those that os/signal and the runtime's panics depend on.
var goSignals = []syscall.Signal{
	syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2,
	syscall.SIGSEGV, syscall.SIGBUS, syscall.SIGFPE,
}

// action has room for any system's struct sigaction.
type action [32]uint64

// keepSignalHandlers asks the libraries to leave Go's signal handlers alone,
// and returns a function that puts back those that they take anyway, as MPICH
// takes SIGUSR1.
func keepSignalHandlers() (restore func()) {
	for name, value := range quietTransports {
		if _, set := os.LookupEnv(name); !set {
			_ = os.Setenv(name, value) // fails only for a malformed name
		}
	}
	var sigaction func(signal int32, set, old *action)
	purego.RegisterLibFunc(&sigaction, purego.RTLD_DEFAULT, "sigaction")
	saved := make([]action, len(goSignals))
	for i, signal := range goSignals {
		sigaction(int32(signal), nil, &saved[i])
	}
	return func() {
		for i, signal := range goSignals {
			sigaction(int32(signal), &saved[i], nil)
		}
	}
}
