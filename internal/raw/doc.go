// Package raw views slices of pointer-free values as bytes and back, without
// copying, for messages and binary files.
package raw
