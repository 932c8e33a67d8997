// Package halo says which rank owns each index of a distributed vector, and
// keeps the copies that other ranks hold up to date.
//
// An [IndexMap] gives each rank a contiguous range of global indices, which
// it owns, and a list of ghosts, which it only reads or adds to. In local
// numbering the ghosts follow the owned entries. A [Scatterer] moves values:
// an update copies owners' values to their ghosts, and an accumulation adds
// ghosts' values to their owners. Both come in two halves, so that work which
// needs no ghosts can run while the messages travel.
//
// # References
//
// J. Zhang et al., The PetscSF scalable communication layer, IEEE Trans.
// Parallel Distrib. Syst. 33 (2022).
package halo
