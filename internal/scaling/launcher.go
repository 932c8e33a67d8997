package scaling

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/nsmpi/nsmpi/internal/fault"
)

const placeholder = "{ranks}"

// launcherWords returns the command that a template gives for some ranks. Spaces
// part words, except in single or double quotes; nothing else is special.
func launcherWords(template string, ranks int) ([]string, error) {
	if template != "" && !strings.Contains(template, placeholder) {
		return nil, fault.Input.Errorf(`--launcher %q does not say how many ranks to start: put %s in it, as in "mpirun -n %[2]s"`, template, placeholder)
	}
	var words []string
	var quote rune
	inWord := false
	for _, r := range strings.ReplaceAll(template, placeholder, strconv.Itoa(ranks)) {
		if quote == 0 && unicode.IsSpace(r) {
			inWord = false
			continue
		}
		if !inWord {
			words, inWord = append(words, ""), true
		}
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		default:
			words[len(words)-1] += string(r)
		}
	}
	if quote != 0 {
		return nil, fault.Input.Errorf("--launcher %q: a quote is not closed", template)
	}
	return words, nil
}
