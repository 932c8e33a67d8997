// Package meshtest makes small distributed meshes of every kind, for tests.
package meshtest
