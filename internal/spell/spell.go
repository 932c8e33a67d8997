package spell

import (
	"fmt"
	"strings"
	"unicode"
)

// Nearest returns the candidate that word most likely misspells, and false if
// none is close. Letter case is ignored; of equally close candidates the first
// wins.
func Nearest(word string, candidates []string) (string, bool) {
	typed := []rune(strings.ToLower(word))
	nearest, least := "", -1
	for _, candidate := range candidates {
		meant := []rune(strings.ToLower(candidate))
		shorter, longer := min(len(typed), len(meant)), max(len(typed), len(meant))
		shared := commonPrefix(typed, meant)
		abbreviated := shared >= 3 && shared == shorter
		if !abbreviated && 2*shorter < longer {
			continue
		}
		edits := distance(typed, meant)
		// A common beginning makes up for a different ending: inflow, inlet.
		similar := 3*edits <= longer || (shared >= 2 && 2*edits <= longer)
		if (similar || abbreviated) && (least < 0 || edits < least) {
			nearest, least = candidate, edits
		}
	}
	return nearest, least >= 0
}

// Suggest returns a sentence to append to a message, ` Did you mean "inlet"?`,
// or nothing if no candidate is close.
func Suggest(word string, candidates []string) string {
	if nearest, ok := Nearest(word, candidates); ok {
		return fmt.Sprintf(" Did you mean %q?", nearest)
	}
	return ""
}

// Plain maps the spaces and minus signs of word processors and web pages to
// ASCII, and drops invisible marks. It suits [strings.Map].
func Plain(r rune) rune {
	switch {
	case unicode.Is(unicode.Zs, r):
		return ' '
	case r == '\u2212' || '\u2010' <= r && r <= '\u2013':
		return '-'
	case unicode.Is(unicode.Cf, r):
		return -1
	}
	return r
}

func commonPrefix(a, b []rune) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
