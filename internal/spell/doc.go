// Package spell guesses which name a user meant.
package spell
