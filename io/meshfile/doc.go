// Package meshfile opens a mesh file of any format that nsmpi reads, plain or
// gzipped. It tells the format by the content, never by the name.
package meshfile
