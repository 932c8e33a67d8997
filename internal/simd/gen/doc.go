// Gen writes the assembly of package simd, and the declarations that let the
// package build for other processors.
package main
