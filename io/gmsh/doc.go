// Package gmsh reads Gmsh's MSH files: versions 1, 2, 4.0 and 4.1, as text or
// binary, of first or second order. Physical groups become the mesh's groups.
package gmsh
