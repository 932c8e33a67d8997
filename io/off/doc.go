// Package off reads plane meshes of polygons in Geomview's Object File Format,
// as text. The format has no groups.
package off
