package mpi

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/fault"
)

func init() { runtime.LockOSThread() }

// grace is how long a rank that has failed waits for the others to return.
var grace = 20 * time.Second

// Run starts MPI, calls body as this process's rank, and shuts MPI down. It
// returns the error of the lowest rank that has one, on every rank. Call it
// once, from the main goroutine.
//
// If body panics, or fails on a rank that the others go on waiting for, Run
// prints the cause to standard error and aborts the job.
//
// Unless the environment sets GOMAXPROCS, Run shares the processors out among
// the ranks on the node.
func Run(body func(comm.Comm) error) error {
	by := findLauncher(os.Getenv)
	restoreSignals := keepSignalHandlers()
	defer restoreSignals()
	l, err := load(by)
	if err != nil {
		return err
	}
	if chosen := os.Getenv(libraryVariable); chosen != "" && chosen != l.Library && First() {
		fmt.Fprintf(os.Stderr, "warning: %s: %s; using %s\n", libraryVariable, l.Failures[0], l.Library)
	}
	l.ask(l.initThread, 0, 0, threadFunneled)
	restoreSignals()

	err = l.run(by, body)
	l.call(l.finalize)
	return err
}

func (l *library) run(by launcher, body func(comm.Comm) error) error {
	world := l.newGroup(l.world).communicator()
	if !by.started(world.rank, world.size) {
		return fmt.Errorf("%s started several ranks, but %s (%s) sees %d: they belong to different MPIs. "+
			"Set %s to the launcher's own library, or use this library's launcher (with srun, choose --mpi=pmix or --mpi=pmi2)",
			by.name, l.Library, l.Family, world.size, libraryVariable)
	}
	l.shareProcessors()
	// A communicator that body never sees is in order whatever body left undone.
	farewell := l.newGroup(l.ask(l.commSplit, l.world, 0, 0)).communicator()

	defer func() {
		if cause := recover(); cause != nil {
			world.abortJob(fmt.Errorf("panic: %v\n\n%s", cause, debug.Stack()))
		}
	}()
	err := body(world)
	farewell.awaitOthers(err)
	return comm.Agree(farewell, err)
}

func (l *library) shareProcessors() {
	node := l.ask(l.commSplitType, l.world, uintptr(l.sharedNodeType), 0, l.noInfo)
	if os.Getenv("GOMAXPROCS") == "" {
		// With only one, the runtime takes it away during every long MPI call.
		runtime.GOMAXPROCS(max(2, runtime.GOMAXPROCS(0)/int(l.ask(l.commSize, node))))
	}
}

// awaitOthers returns when every rank has called it. Ranks diverge or are
// interrupted together, but any other error may be this rank's alone.
func (c *communicator) awaitOthers(err error) {
	barrier := []uintptr{c.ask(c.ibarrier, c.handle)}
	mayBeAlone := fault.Of(err) == fault.Machine || fault.Of(err) == fault.Input
	done := make([]int32, 1)
	for start := time.Now(); done[0] == 0; time.Sleep(time.Millisecond) {
		if mayBeAlone && time.Since(start) > grace {
			c.abortJob(err)
		}
		c.call(c.test, lend(c.library, barrier), lend(c.library, done), c.noStatus)
	}
}

func (c *communicator) abortJob(cause error) {
	fmt.Fprintf(os.Stderr, "rank %d: %v\n", c.rank, cause)
	// Launchers drop output that is still on its way when the job is aborted.
	time.Sleep(100 * time.Millisecond)
	c.call(c.abort, c.world, uintptr(fault.Of(cause)))
	os.Exit(int(fault.Of(cause)))
}
