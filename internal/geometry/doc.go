// Package geometry measures, checks and rearranges single cells of a mesh.
package geometry
