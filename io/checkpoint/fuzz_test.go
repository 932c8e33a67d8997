package checkpoint

import (
	"bytes"
	"encoding/json"
	"hash/crc32"
	"os"
	"path/filepath"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/internal/fault"
)

// FuzzOpen mends the checksums, which would stop nearly every input.
func FuzzOpen(f *testing.F) {
	folder := f.TempDir()
	writeSteps(f, folder, 1, 6, 1)
	manifestPath, partPath := filepath.Join(folder, entry{step: 1}.name(), manifestName), filepath.Join(folder, entry{step: 1}.name(), partName(0))
	text, err := os.ReadFile(manifestPath)
	must(f, err)
	part, err := os.ReadFile(partPath)
	must(f, err)
	_, body, _ := bytes.Cut(text, []byte("\n"))
	f.Add(body, part)

	f.Fuzz(func(t *testing.T, body, part []byte) {
		if m := new(manifest); json.Unmarshal(body, m) == nil && len(m.Shares) > 0 {
			m.Shares[0].Checksum = crc32.Checksum(part, castagnoli)
			body, _ = json.Marshal(m)
		}
		must(t, os.WriteFile(manifestPath, append(firstLine(body), body...), 0o666))
		must(t, os.WriteFile(partPath, part, 0o666))
		for ranks := 1; ranks <= 2; ranks++ {
			err := embedded.Run(ranks, func(c comm.Comm) error {
				cp, err := Open(c, folder)
				if err != nil {
					return err
				}
				return cp.Read(tableOf("nodes", keysBetween(0, 6, 1), 1))
			})
			if err != nil && fault.Of(err) != fault.Input {
				t.Fatal(err)
			}
		}
	})
}
