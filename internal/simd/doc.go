// Package simd holds the vector kernels. Each is a Go function that checks
// its arguments and hands them to AVX-512 or AVX2 assembly, or to its plain
// Go twin, which other processors run and the tests compare with.
//
// The assembly is written by the program in gen, a module of its own so that
// users need not fetch the assembler library.
package simd

//go:generate go run -C gen . -out ../kernels_amd64.s -pkg simd
