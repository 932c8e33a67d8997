// Package su2 reads SU2's native meshes of one zone. Markers become the mesh's
// groups, numbered from 1 in the order of the file.
package su2
