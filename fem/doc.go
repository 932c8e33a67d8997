// Package fem is continuous Lagrange finite elements of order one and two, on
// every shape of package mesh, distributed over the ranks.
//
// A [Space] numbers the nodes, and a [Field] holds values at them. Integrals
// run over a [Domain], whose cells or facets come in batches, one to a vector
// lane. A weak form is written for a whole [Batch], in three moves: fields are
// sampled at the quadrature points, combined point by point, and tested
// against the basis. This adds the Laplacian of u to y:
//
//	cells.Assemble(func(b *fem.Batch) {
//		_, gradient := b.Evaluate(space, b.Gather(u)[0])
//		b.Integrate(y, fem.Vector{}, fem.Tensor{gradient})
//	}, y)
//
// The same lines serve two and three dimensions, any shape, and any number of
// ranks. Quadratic cells are isoparametric.
//
// # References
//
// J. Brown et al., libCEED: fast algebra for high-order element-based
// discretizations, J. Open Source Softw. 6 (2021).
//
// M. Floater, Generalized barycentric coordinates and applications, Acta
// Numerica 24 (2015).
//
// C. Talischi, A. Pereira, I. Menezes and G. Paulino, Gradient correction for
// polygonal and polyhedral finite elements, Int. J. Numer. Meth. Eng. 102
// (2015).
package fem
