// Package store writes files that survive a crash, and files that several
// ranks share.
package store
