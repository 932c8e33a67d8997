package vtk

import (
	"bytes"

	"github.com/klauspost/compress/zlib"

	"github.com/nsmpi/nsmpi/internal/raw"
)

const compressedBlock = 1 << 18 // bytes before compression

// compressor encodes arrays as VTK does: the number of blocks, their size, the
// size of a short last one, the compressed size of each, and then the blocks.
type compressor struct {
	zlib   *zlib.Writer
	blocks [][]byte
	sizes  []int64
	open   bytes.Buffer
	filled int
}

func newCompressor() *compressor {
	z := new(compressor)
	z.zlib, _ = zlib.NewWriterLevel(&z.open, zlib.BestSpeed) // fails only for an unknown level
	return z
}

// encode emits an array and returns how many bytes that took.
func (z *compressor) encode(a Array, emit func([]byte)) int64 {
	z.blocks, z.sizes = nil, []int64{0, compressedBlock, 0}
	for data := range a.blocks {
		for len(data) > 0 {
			n := min(len(data), compressedBlock-z.filled)
			_, _ = z.zlib.Write(data[:n]) // writing to memory cannot fail
			if data, z.filled = data[n:], z.filled+n; z.filled == compressedBlock {
				z.closeBlock()
			}
		}
	}
	if z.sizes[2] = int64(z.filled); z.filled > 0 {
		z.closeBlock()
	}
	z.sizes[0] = int64(len(z.blocks))
	emit(raw.Bytes(z.sizes))
	total := 8 * len(z.sizes)
	for _, block := range z.blocks {
		emit(block)
		total += len(block)
	}
	return int64(total)
}

func (z *compressor) closeBlock() {
	_ = z.zlib.Close()
	z.blocks, z.sizes = append(z.blocks, bytes.Clone(z.open.Bytes())), append(z.sizes, int64(z.open.Len()))
	z.open.Reset()
	z.zlib.Reset(&z.open)
	z.filled = 0
}
