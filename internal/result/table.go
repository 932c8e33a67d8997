package result

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/nsmpi/nsmpi/internal/fault"
)

// writeHeader writes the names of a table's columns, quoted where they need it.
func writeHeader(w io.Writer, columns []string) error {
	return csv.NewWriter(w).WriteAll([][]string{columns})
}

// appendRow appends a line of numbers that read back to the same bits.
func appendRow(line []byte, row []float64) []byte {
	for i, x := range row {
		if i > 0 {
			line = append(line, ',')
		}
		format := byte('g')
		if x == math.Trunc(x) && math.Abs(x) < 1e15 {
			format = 'f' // step 1000000, not 1e+06
		}
		line = strconv.AppendFloat(line, x, format, -1, 64)
	}
	return append(line, '\n')
}

// table streams a CSV file of numbers under a header. A last line without its
// newline is still being written, or was torn by a crash, and is left out.
type table struct {
	columns []string  // none if even the header is incomplete
	row     []float64 // the row that next found
	end     int64     // the offset just past that row, or past the header
	damaged int       // lines passed over for not being a row of numbers

	file   *os.File
	reader *bufio.Reader
	line   []byte
	err    error
}

func openTable(path string) (*table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Input.Mark(err)
	}
	t := &table{file: file, reader: bufio.NewReaderSize(file, 1<<16)}
	var header []byte
	for t.readLine() {
		header = append(header, t.line...)
		if bytes.Count(header, []byte(`"`))%2 != 0 {
			continue // a name holds a newline
		}
		header = bytes.TrimPrefix(header, []byte("\ufeff"))
		if t.columns, err = csv.NewReader(bytes.NewReader(header)).Read(); err != nil {
			t.err = fault.Input.Errorf("%s does not start with the names of its columns: %w", path, err)
		}
		break
	}
	if t.err != nil {
		return nil, t.close()
	}
	t.row = make([]float64, len(t.columns))
	return t, nil
}

func (t *table) readLine() bool {
	t.line = t.line[:0]
	for {
		part, err := t.reader.ReadSlice('\n')
		t.line = append(t.line, part...)
		switch {
		case err == nil:
			t.end += int64(len(t.line))
			return true
		case errors.Is(err, io.EOF):
			return false
		case !errors.Is(err, bufio.ErrBufferFull):
			t.err = err
			return false
		}
	}
}

// next advances to the next row, and reports whether there is one.
func (t *table) next() bool {
	for t.readLine() {
		if t.parse() {
			return true
		}
		t.damaged++
	}
	return false
}

func (t *table) parse() bool {
	rest, more := bytes.TrimSpace(t.line), true
	for i := range t.row {
		if !more {
			return false
		}
		var cell []byte
		var err error
		if cell, rest, more = bytes.Cut(rest, []byte(",")); len(cell) == 0 {
			t.row[i] = math.NaN()
		} else if t.row[i], err = strconv.ParseFloat(string(cell), 64); err != nil {
			return false
		}
	}
	return !more
}

// close returns the error that ended the reading, if one did.
func (t *table) close() error { return errors.Join(t.err, t.file.Close()) }
