package checkpoint

import (
	"encoding/json"
	"fmt"
)

// State is what a checkpoint holds. All but the tables' keys and values is
// taken from rank 0.
type State struct {
	Step     int
	Metadata json.RawMessage      // the caller's own; may be nil
	Numbers  map[string][]float64 // kept to the bit, NaN and infinities too
	Tables   []Table              // the same ones, with the same fields, on every rank
}

// Key names a node or a cell, however the mesh is cut.
type Key = [2]int64

// Table is one rank's rows of some fields. When it is written, no key appears
// twice, on any rank.
type Table struct {
	Name   string  `json:"name"`
	Keys   []Key   `json:"-"`
	Fields []Field `json:"fields"`
}

// Field has Width values, from 1 to 64, for each key of its table, side by
// side. Values beyond those, such as ghosts, are left alone.
type Field struct {
	Name   string    `json:"name"`
	Width  int       `json:"width"`
	Values []float64 `json:"-"`
}

const widest = 64

func (t Table) mustBeWhole() {
	for _, f := range t.Fields {
		if f.Width < 1 || f.Width > widest || len(f.Values) < f.Width*len(t.Keys) {
			panic(fmt.Sprintf("checkpoint: field %q has %d values for %d keys at width %d", f.Name, len(f.Values), len(t.Keys), f.Width))
		}
	}
}
