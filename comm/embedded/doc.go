// Package embedded runs ranks as goroutines of one process, for machines
// without MPI and for tests.
//
// The ranks share no data: every message is copied, so a program that works
// here works under MPI. While each rank has a processor, a waiting rank spins
// as MPI's do. With more ranks than processors, or on a busy machine, it
// sleeps.
package embedded
