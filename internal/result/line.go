package result

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/store"
)

// Line is a profile of the flow along a line.
type Line struct {
	Name      string
	Dimension int
	Rows      [][]float64 // each x, y, (z,) u, v, (w,) p
}

// Columns returns the names of a row's values.
func (l Line) Columns() []string {
	if l.Dimension == 3 {
		return []string{"x", "y", "z", "u", "v", "w", "p"}
	}
	return []string{"x", "y", "u", "v", "p"}
}

// Column returns the values of one of the Columns, or nil for another name.
func (l Line) Column(name string) []float64 {
	k := slices.Index(l.Columns(), name)
	if k < 0 {
		return nil
	}
	values := make([]float64, len(l.Rows))
	for i, row := range l.Rows {
		values[i] = row[k]
	}
	return values
}

func linePath(dir, name string) string { return filepath.Join(dir, LinesFolder, name+".csv") }

// WriteLine replaces the line's file in the folder dir.
func WriteLine(dir string, l Line) error {
	if l.Name == "" || strings.ContainsAny(l.Name, "/\\\x00") {
		return fault.Input.Errorf("the line name %q cannot be a file's; choose one without a path separator", l.Name)
	}
	if err := os.MkdirAll(filepath.Join(dir, LinesFolder), 0o777); err != nil {
		return err
	}
	return store.ReplaceWith(linePath(dir, l.Name), func(w io.Writer) error {
		err := writeHeader(w, l.Columns())
		var line []byte
		for i := 0; i < len(l.Rows) && err == nil; i++ {
			line = appendRow(line[:0], l.Rows[i])
			_, err = w.Write(line)
		}
		return err
	})
}

// LineNames returns the sorted names of the lines in the folder dir.
func LineNames(dir string) ([]string, error) {
	entries, err := os.ReadDir(filepath.Join(dir, LinesFolder))
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".csv"); ok {
			names = append(names, name)
		}
	}
	return names, fault.Input.Mark(err)
}

// ReadLine reads the named line of the folder dir.
func ReadLine(dir, name string) (Line, error) {
	path := linePath(dir, name)
	t, err := openTable(path)
	if err != nil {
		return Line{}, err
	}
	l := Line{Name: name, Dimension: len(t.columns) / 2}
	for t.next() {
		l.Rows = append(l.Rows, slices.Clone(t.row))
	}
	if err := t.close(); err != nil {
		return Line{}, err
	}
	if t.damaged > 0 || !slices.Equal(t.columns, l.Columns()) {
		return Line{}, fault.Input.Errorf("%s is not a line profile, which has numbers under x,y,(z,)u,v,(w,)p", path)
	}
	return l, nil
}
