// Package mesh holds plain mesh data: cell shapes and their geometry, the
// stream in which readers deliver a mesh, and the box generator. It knows no
// ranks; package partition spreads a mesh over them.
package mesh
