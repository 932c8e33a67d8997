// Package medit reads Medit's meshes, as text (.mesh) or binary (.meshb).
// References become the mesh's groups, and 0 is a reference like any other.
package medit
