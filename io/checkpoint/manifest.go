package checkpoint

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
)

const (
	version         = 1
	manifestName    = "manifest"
	manifestLine    = "nsmpi checkpoint %08x\n"
	largestManifest = 64 << 20
	largestShare    = 1 << 40 // bytes
	mostRows        = 1<<31 - 1
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	errVersion = errors.New("it is in another version of the format")
)

// manifest describes a checkpoint.
type manifest struct {
	Version       int                 `json:"version"`
	Step          int                 `json:"step"`
	Metadata      json.RawMessage     `json:"metadata,omitempty"`
	Numbers       map[string][]uint64 `json:"numbers"`
	Tables        []Table             `json:"tables"`
	SharesPerFile int                 `json:"shares_per_file"`
	Shares        []share             `json:"shares"`
}

// share describes what one rank wrote.
type share struct {
	Bytes    int64   `json:"bytes"`
	Checksum uint32  `json:"crc32c"`
	Rows     []int64 `json:"rows"` // of each table
}

func partName(file int) string { return fmt.Sprintf("part-%04d", file) }

func (m *manifest) encode() ([]byte, error) {
	body, err := json.Marshal(m)
	return append(firstLine(body), body...), err
}

func firstLine(body []byte) []byte {
	return fmt.Appendf(nil, manifestLine, crc32.Checksum(body, castagnoli))
}

func readManifest(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, largestManifest))
}

func decodeManifest(text []byte) (*manifest, error) {
	_, body, _ := bytes.Cut(text, []byte("\n"))
	if !bytes.HasPrefix(text, firstLine(body)) {
		return nil, errors.New("its manifest fails its checksum")
	}
	m := new(manifest)
	err := json.Unmarshal(body, m)
	if m.Version > version {
		return nil, fmt.Errorf("%w (%d, where this program reads %d)", errVersion, m.Version, version)
	}
	if err != nil || !m.plausible() {
		return nil, errors.New("its manifest makes no sense")
	}
	return m, nil
}

func (m *manifest) plausible() bool {
	for _, table := range m.Tables {
		if slices.ContainsFunc(table.Fields, func(f Field) bool { return f.Width < 1 || f.Width > widest }) {
			return false
		}
	}
	for _, s := range m.Shares {
		if s.Bytes < 0 || s.Bytes > largestShare || len(s.Rows) != len(m.Tables) ||
			slices.ContainsFunc(s.Rows, func(rows int64) bool { return rows < 0 || rows > mostRows }) {
			return false
		}
	}
	return m.Version == version && m.Step >= 0 && m.SharesPerFile > 0 && len(m.Shares) > 0
}

// framesBefore returns how many frames of a share precede those of a table.
// Each block of rows has one for its keys and one for each field.
func (m *manifest) framesBefore(share, table int) (frames int64) {
	for t, rows := range m.Shares[share].Rows[:table] {
		frames += blocksOf(rows) * int64(1+len(m.Tables[t].Fields))
	}
	return frames
}
