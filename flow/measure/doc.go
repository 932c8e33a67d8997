// Package measure derives numbers and fields from a flow: its [Errors] against
// an exact solution, its [Gradients], its [Averages] over time and, in the
// plane, its [StreamFunction] and [Vortices].
//
// The fields that it is given must have current ghosts.
//
// # References
//
// T. Chan, G. Golub and R. LeVeque, Algorithms for computing the sample
// variance, Amer. Statist. 37 (1983).
//
// V. Girault and P.-A. Raviart, Finite Element Methods for Navier-Stokes
// Equations, Springer (1986), section I.3.
//
// D. West, Updating mean and variance estimates: an improved method, Commun.
// ACM 22 (1979).
package measure
