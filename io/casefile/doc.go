// Package casefile reads the TOML file that describes a simulation.
//
// [Parse] decodes the text, applies the overrides of the command line, compiles
// the expressions and checks all that can be checked without the mesh. It
// reports every mistake at once, each with its line. Once the mesh is read,
// [Case.CheckDimension] finishes the job, and [Case.Where] gives later errors
// their place in the file.
//
// The keys are described in docs/case-file.md.
package casefile
