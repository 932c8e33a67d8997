// Package fault sorts errors by whose fault they are, which decides the exit
// status of the program.
package fault
