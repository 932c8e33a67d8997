package checkpoint

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/klauspost/compress/zstd"
)

const (
	blockRows  = 1 << 14
	prefixSize = 4
	// largestFrame leaves room for data that compression makes longer.
	largestFrame = 8*widest*blockRows + 1<<16
)

func blocksOf(rows int64) int64 { return (rows + blockRows - 1) / blockRows }

// packer makes frames: a length, then a block of 8-byte words, shuffled and
// compressed.
type packer struct {
	zstd          *zstd.Encoder
	planes, frame []byte
}

func newPacker() *packer {
	encoder, _ := zstd.NewWriter(nil, // fails only for bad options
		zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false),
		zstd.WithWindowSize(1<<17), zstd.WithLowerEncoderMem(true))
	return &packer{zstd: encoder}
}

// pack returns a frame that is valid until the next call.
func (p *packer) pack(words []uint64, width int) []byte {
	p.planes = slices.Grow(p.planes[:0], 8*len(words))[:8*len(words)]
	shuffle(p.planes, words, width)
	p.frame = p.zstd.EncodeAll(p.planes, append(p.frame[:0], make([]byte, prefixSize)...))
	binary.LittleEndian.PutUint32(p.frame, uint32(len(p.frame)-prefixSize))
	return p.frame
}

// unpacker undoes the work of a packer.
type unpacker struct {
	zstd   *zstd.Decoder
	planes []byte
}

func newUnpacker() *unpacker {
	decoder, _ := zstd.NewReader(nil, // fails only for bad options
		zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(largestFrame))
	return &unpacker{zstd: decoder}
}

// unpack fills words from a frame without its length.
func (u *unpacker) unpack(words []uint64, width int, frame []byte) (err error) {
	u.planes, err = u.zstd.DecodeAll(frame, slices.Grow(u.planes[:0], 8*len(words)))
	if err != nil {
		return err
	}
	if len(u.planes) != 8*len(words) {
		return errors.New("a block has the wrong length")
	}
	unshuffle(words, u.planes, width)
	return nil
}

// shuffle sorts the bytes of words by significance, then by component, then by
// row. Signs and exponents, which vary little, end up side by side.
func shuffle(planes []byte, words []uint64, width int) {
	p0, p1, p2, p3, p4, p5, p6, p7 := eighths(planes)
	at := 0
	for component := range width {
		for i := component; i < len(words); i += width {
			w := words[i]
			p0[at], p1[at], p2[at], p3[at] = byte(w), byte(w>>8), byte(w>>16), byte(w>>24)
			p4[at], p5[at], p6[at], p7[at] = byte(w>>32), byte(w>>40), byte(w>>48), byte(w>>56)
			at++
		}
	}
}

func unshuffle(words []uint64, planes []byte, width int) {
	p0, p1, p2, p3, p4, p5, p6, p7 := eighths(planes)
	at := 0
	for component := range width {
		for i := component; i < len(words); i += width {
			words[i] = binary.LittleEndian.Uint64([]byte{p0[at], p1[at], p2[at], p3[at], p4[at], p5[at], p6[at], p7[at]})
			at++
		}
	}
}

func eighths(b []byte) (p0, p1, p2, p3, p4, p5, p6, p7 []byte) {
	n := len(b) / 8
	return b[:n], b[n:][:n], b[2*n:][:n], b[3*n:][:n], b[4*n:][:n], b[5*n:][:n], b[6*n:][:n], b[7*n:][:n]
}
