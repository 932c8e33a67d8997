// Package flow solves the incompressible Navier-Stokes equations
//
//	du/dt + u.grad u + grad p - nu lap u = f,    div u = 0,
//
// in which the pressure is kinematic: divided by the density.
//
// A [Problem] says what flows where, a [Method] how to discretize it, and a
// [Solver] takes the steps. Each scheme has a file of its own that reads like
// its paper. They share the weak form of momentum, and three kinds of linear
// system: for the velocity, for the pressure, and for both.
//
// docs/methods.md gives the equations as built.
//
// # References
//
// J.-L. Guermond, P. Minev and J. Shen, An overview of projection methods for
// incompressible flows, Comput. Methods Appl. Mech. Eng. 195 (2006).
//
// S. Liao, Y. Zhang and D. Chen, Runge-Kutta finite element method based on
// the characteristic for the incompressible Navier-Stokes equations, Adv.
// Appl. Math. Mech. 11 (2019).
//
// H. Elman, D. Silvester and A. Wathen, Finite Elements and Fast Iterative
// Solvers, 2nd ed., Oxford (2014).
package flow
