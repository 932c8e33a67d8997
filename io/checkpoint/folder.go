package checkpoint

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

const (
	draftName   = "partial"
	entryFormat = "step-%09d.%d"
)

// entry names a checkpoint in its folder. One that is written again for the
// same step gets the next revision, so that it never has to overwrite.
type entry struct{ step, revision int }

func (e entry) name() string { return fmt.Sprintf(entryFormat, e.step, e.revision) }

// list returns the checkpoints in a folder, whole or not, newest first.
func list(folder string) ([]entry, error) {
	files, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var entries []entry
	for _, file := range files {
		var e entry
		if _, err := fmt.Sscanf(file.Name(), "step-%d.%d", &e.step, &e.revision); err == nil && e.name() == file.Name() {
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(b.step, a.step), cmp.Compare(b.revision, a.revision))
	})
	return entries, err
}

// Exists reports whether a folder holds a checkpoint, whole or not.
func Exists(folder string) bool {
	entries, _ := list(folder) // an unreadable folder fails when it is written to
	return len(entries) > 0
}

// discard removes a checkpoint under the draft's name, so that a kill never
// leaves half of one.
func discard(folder string, e entry) error {
	draft := filepath.Join(folder, draftName)
	if err := os.Rename(filepath.Join(folder, e.name()), draft); err != nil {
		return err
	}
	return os.RemoveAll(draft)
}
