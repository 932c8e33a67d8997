package meshfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"

	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/mesh"
)

const (
	headLength   = 1 << 16 // bytes from which the format is told
	maxInflation = 1032    // the most that deflate can compress
)

// Open returns the mesh in a file, which is read each time that the source is
// called. Every error starts with the path.
func Open(path string) mesh.Source {
	return func(sink mesh.Sink) error {
		if err := readFile(path, sink); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return nil
	}
}

func readFile(path string, sink mesh.Sink) error {
	file, err := os.Open(path)
	if err != nil {
		return unreadable(err)
	}
	defer func() { _ = file.Close() }() // nothing was written
	info, err := file.Stat()
	switch {
	case err != nil:
		return unreadable(err)
	case info.IsDir():
		return fault.Input.Errorf("this is a folder, not a mesh file: name a file in it, or for an OpenFOAM case run foamToVTK and name the .vtu")
	case !info.Mode().IsRegular():
		return read(file, -1, sink)
	}
	return read(file, info.Size(), sink)
}

func unreadable(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fault.Input.Errorf("no such file: %w", fs.ErrNotExist)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fault.Input.Errorf("the file is cut short: it ends where more compressed data should follow")
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fault.Input.Errorf("cannot read the mesh: %w", err)
}

// read undoes gzip and UTF-16, and calls the reader that suits what is left.
func read(r io.Reader, size int64, sink mesh.Sink) error {
	r, head, err := peek(r)
	zipped := bytes.HasPrefix(head, []byte("\x1f\x8b"))
	if err == nil && zipped {
		if r, err = gzip.NewReader(r); err == nil {
			size *= maxInflation
			r, head, err = peek(r)
		}
	}
	if err == nil && (bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff"))) {
		size *= 2
		r, head, err = peek(unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Reader(r))
	}
	if err != nil {
		return unreadable(err)
	}
	readFormat, err := identify(head)
	if err != nil {
		return err
	}
	if err := readFormat(r, size, sink); err != nil || !zipped {
		return err
	}
	// The checksum comes last, and a reader may stop before it.
	if _, err := io.Copy(io.Discard, r); err != nil {
		return unreadable(err)
	}
	return nil
}

// peek returns the start of r, and a reader that still begins with it.
func peek(r io.Reader) (all io.Reader, head []byte, err error) {
	buffered := bufio.NewReaderSize(r, headLength)
	head, err = buffered.Peek(headLength)
	if err == io.EOF {
		err = nil
	}
	return buffered, head, err
}
