// Package commtest holds the conformance suite that every implementation of
// comm.Comm passes, and helpers for tests of parallel code.
package commtest
