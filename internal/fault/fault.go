package fault

import (
	"errors"
	"fmt"
)

// Status is an exit status of the program.
type Status int

// The exit statuses.
const (
	OK          Status = iota // finished, or reached a steady state
	Machine                   // a write or MPI failed
	Input                     // bad command line, case, mesh or checkpoint
	Diverged                  // the solution diverged or did not converge
	Interrupted               // stopped early, with a checkpoint written
)

type marked struct {
	error
	status Status
}

func (m marked) Unwrap() error { return m.error }

// Errorf formats an error that carries the status.
func (s Status) Errorf(format string, args ...any) error {
	return s.Mark(fmt.Errorf(format, args...))
}

// Mark returns err carrying the status, or nil if err is nil.
func (s Status) Mark(err error) error {
	if err == nil {
		return nil
	}
	return marked{err, s}
}

// Of returns the outermost status that err carries. An unmarked error is the
// machine's fault.
func Of(err error) Status {
	if err == nil {
		return OK
	}
	if m, ok := errors.AsType[marked](err); ok {
		return m.status
	}
	return Machine
}
