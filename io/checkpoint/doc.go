// Package checkpoint stores the state of a run so that it can be continued, on
// any number of ranks.
//
// A [State] is a step number, a little metadata, and tables of distributed
// fields. The rows of a [Table] are named by keys that do not depend on the
// partition. A [Writer] adds checkpoints to a folder, each whole or not at
// all, and keeps the newest two. [Open] finds the newest whole one, and
// [Checkpoint.Read] brings each rank the rows that it asks for. No rank ever
// holds more than its share of a field.
//
// The files are described in docs/checkpoint-format.md.
package checkpoint
