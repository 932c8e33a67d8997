package vtk

import (
	"bytes"
	"io"

	"github.com/klauspost/compress/zlib"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz/lzma"
)

// An expander undoes the compression of a block, which claims to grow to at
// most size bytes.
type expander func(block io.Reader, size int64) (io.Reader, error)

var expanders = map[string]expander{
	"vtkZLibDataCompressor": func(block io.Reader, _ int64) (io.Reader, error) { return zlib.NewReader(block) },
	"vtkLZ4DataCompressor":  expandLZ4,
	"vtkLZMADataCompressor": expandXZ,
}

func expandLZ4(block io.Reader, size int64) (io.Reader, error) {
	const maxGrowth = 255
	packed, err := io.ReadAll(block)
	if err != nil {
		return nil, err
	}
	plain := make([]byte, min(size, maxGrowth*int64(len(packed))))
	n, err := lz4.UncompressBlock(packed, plain)
	return bytes.NewReader(plain[:n]), err
}

// expandXZ passes over the headers of an xz stream itself. They ask for a
// dictionary of up to 4 GB, where one of the block's size is enough.
func expandXZ(block io.Reader, size int64) (io.Reader, error) {
	const streamHeader, maxDictionary = 12, 1 << 26
	var start [streamHeader + 1]byte
	if _, err := io.ReadFull(block, start[:]); err != nil {
		return nil, err
	}
	if _, err := io.CopyN(io.Discard, block, 4*int64(start[streamHeader])+3); err != nil {
		return nil, err
	}
	return lzma.Reader2Config{DictCap: int(min(max(size, lzma.MinDictCap), maxDictionary))}.NewReader2(block)
}

// blockStream joins blocks that were compressed one by one.
type blockStream struct {
	r      io.Reader
	expand expander
	full   int64   // the size of an expanded block
	sizes  []int64 // compressed, of the blocks to come

	block      io.Reader
	compressed io.LimitedReader
}

func (s *blockStream) Read(p []byte) (n int, err error) {
	if s.block == nil {
		if len(s.sizes) == 0 {
			return 0, io.EOF
		}
		s.compressed, s.sizes = io.LimitedReader{R: s.r, N: s.sizes[0]}, s.sizes[1:]
		if s.block, err = s.expand(&s.compressed, s.full); err != nil {
			s.block = nil
			return 0, err
		}
	}
	if n, err = s.block.Read(p); err == io.EOF {
		s.block = nil
		_, err = io.Copy(io.Discard, &s.compressed)
	}
	return n, err
}
