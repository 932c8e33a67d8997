package casefile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestAsPeopleSaveAndType(t *testing.T) {
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(full) }
	windows := replaced("\n", "\r\n")
	variants := map[string]string{
		"CRLF":                windows,
		"CR":                  replaced("\n", "\r"),
		"Ctrl-Z":              windows + "\x1a",
		"non-breaking spaces": replaced(" = ", "\u00a0=\u00a0", " < ", "\u202f<\u202f"),
		"minus signs":         replaced("-1", "\u22121", "-9", "\u20139", "e-6", "e\u22126"),
		"capitals": replaced("[fluid]", "[Fluid]", "viscosity", "VISCOSITY", "cells", "Cells", "voronoi", "Voronoi",
			"equal-order", "Equal Order", "true", "True", ".default", ".Default", "11h50m", "11H 50min"),
	}
	for name, e := range map[string]encoding.Encoding{
		"UTF-8 with a mark":       unicode.UTF8BOM,
		"UTF-16LE":                unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":                unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE without a mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE without a mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":                utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"Windows-1252":            charmap.Windows1252,
	} {
		var err error
		if variants[name], err = e.NewEncoder().String(windows); err != nil {
			t.Fatal(err)
		}
	}
	want := parse(t, full)
	for name, text := range variants {
		t.Run(name, func(t *testing.T) {
			got := parse(t, text)
			if diff := difference(want, got); diff != "" || got.Where("checkpoint") != want.Where("checkpoint") {
				t.Error(diff, got.Where("checkpoint"))
			}
		})
	}
}

func TestNamesAreNotTidied(t *testing.T) {
	const name = "a\u2013b\u00a0= True"
	if got := parse(t, least+"[probes]\n'"+name+"' = [0, 0]").Probes[0].Name; got != name {
		t.Errorf("got %q, want %q", got, name)
	}
}
