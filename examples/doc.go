// Package examples holds commented cases, each in a folder of its own with its
// mesh. They are built into the program: "nsmpi new" lists them and writes them out.
package examples
