package spell

import (
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	names := []string{"inlet", "outlet", "walls", "viscosity", "end", "step", "steps", "x", "Öl"}
	for word, want := range map[string]string{
		"inflow": "inlet", "outflow": "outlet", "WALL": "walls", "viscocity": "viscosity", "visc": "viscosity",
		"edn": "end", "stesp": "step", "steps": "steps", "X": "x", "öl": "Öl",
		"cylinder": "", "y": "", "": "",
	} {
		if got, ok := Nearest(word, names); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}

func TestSuggest(t *testing.T) {
	names := []string{"inlet", "walls"}
	for word, want := range map[string]string{"wall": ` Did you mean "walls"?`, "cylinder": ""} {
		if got := Suggest(word, names); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", word, got, want)
		}
	}
}

func TestPlain(t *testing.T) {
	if got, want := strings.Map(Plain, "é\u00a0=\u202f\u22121\u200b\u20132\t"), "é = -1-2\t"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
