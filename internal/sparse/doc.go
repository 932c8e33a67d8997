// Package sparse holds matrices that are distributed by rows.
//
// A [Matrix] is plain data, for setting things up. An [Operator] is the same
// matrix packed for fast products. A [Pattern] lets every rank add to the rows
// of its ghosts, as finite elements do. [Galerkin] makes coarse matrices, and
// a [Factorization] solves small systems outright.
package sparse
