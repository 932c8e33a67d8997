package result

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// The names of the files in a result folder.
const (
	SummaryFile = "summary.json"
	HistoryFile = "history.csv"
	LinesFolder = "lines"
	RasterFile  = "raster.gz"
	CaseFile    = "case.toml"
	ReportFile  = "report.html"
)

// Replace gives the file at path the content that fill writes. A reader, or a
// crash, finds the old content or the new, never a mixture. The writer is
// buffered and keeps its first error, so fill need not check its writes.
func Replace(path string, fill func(w io.Writer) error) error {
	// os.CreateTemp would hide the file from the user's group.
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf(".draft-%x", rand.Uint64()))
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	buffer := bufio.NewWriterSize(file, 1<<16)
	if err = fill(buffer); err == nil {
		err = buffer.Flush()
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // the first failure is the one to tell
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
