package store

import (
	"cmp"
	"os"
	"path/filepath"
)

// Create writes a file and waits until the disk has it.
func Create(path string, data []byte) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return cmp.Or(err, finish(file))
}

// Replace writes a file so that a reader, or a crash, finds the old content
// or the new, whole.
func Replace(path string, data []byte) error {
	draft := path + ".partial"
	err := Create(draft, data)
	if err == nil {
		err = Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // the first error is the one to tell
	}
	return err
}

// Rename renames a file or a folder and waits until the disk knows.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	SyncFolder(filepath.Dir(to))
	return nil
}

// SyncFolder waits until the disk has a folder's entries, on the file systems
// that can tell: several network ones refuse to.
func SyncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = finish(folder)
	}
}

func finish(file *os.File) error { return cmp.Or(file.Sync(), file.Close()) }
