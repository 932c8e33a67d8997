// Package freefem reads FreeFEM's .msh files of triangles or tetrahedra.
// Labels become the mesh's groups, and 0 is a label like any other.
package freefem
