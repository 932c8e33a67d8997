// Package machine tells how much memory there is and how much has been used,
// and keeps the garbage collector from wasting it.
package machine
