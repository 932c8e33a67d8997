package vtk

import (
	"bytes"
	"cmp"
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
	const streamHeader, maxGrowth, maxDictionary = 12, 1 << 13, 1 << 26
	packed, err := io.ReadAll(block)
	if err != nil || len(packed) <= streamHeader {
		return nil, cmp.Or(err, io.ErrUnexpectedEOF)
	}
	data := packed[min(len(packed), streamHeader+4*(int(packed[streamHeader])+1)):]
	dictionary := max(lzma.MinDictCap, min(size, maxGrowth*int64(len(packed)), maxDictionary))
	return lzma.Reader2Config{DictCap: int(dictionary)}.NewReader2(bytes.NewReader(data))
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
