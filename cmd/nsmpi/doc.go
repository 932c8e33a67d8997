// Nsmpi solves the incompressible Navier-Stokes equations by finite elements,
// on the cores of one machine or under MPI.
//
//	nsmpi run cavity.toml
//	mpirun -n 64 nsmpi run cavity.toml --restart
//
// "nsmpi help" lists the commands, and docs/running.md describes them.
package main
