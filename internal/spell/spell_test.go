package spell

import "testing"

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
