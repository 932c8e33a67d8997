// Package spell guesses which name or character a user meant.
package spell
