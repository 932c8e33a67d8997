// Package krylov solves distributed linear systems by preconditioned
// conjugate gradients ([CG]) and by restarted GMRES ([GMRES]).
//
// The methods know only an [Operator], a preconditioner that is one too, and
// an inner product summed over the ranks. Vectors hold the entries that a rank
// owns; an operator fetches what else it needs. Work vectors belong to the
// solver, so repeated solves do not allocate.
//
// Every solve ends with a named [Reason].
//
// # References
//
// Y. Saad, Iterative Methods for Sparse Linear Systems, 2nd ed., SIAM (2003).
//
// Y. Notay, Flexible conjugate gradients, SIAM J. Sci. Comput. 22 (2000).
package krylov
