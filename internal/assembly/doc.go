// Package assembly adds the matrices of cells up to distributed matrices.
package assembly
