// Package comm defines how ranks talk to each other.
//
// A program is written once, against [Comm], and runs on real MPI (package
// comm/mpi) or on goroutines that share no data (package comm/embedded).
//
// A function documented as "Collective" must be called by every rank of the
// communicator, in the same order. Where it can fail, it returns an error on
// every rank or on none; [Agree] is how that is arranged.
package comm
