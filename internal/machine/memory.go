package machine

import (
	"fmt"
	"hash/crc32"
	"math"
	"os"

	"github.com/nsmpi/nsmpi/comm"
)

// Capacity returns the most bytes that a job can hold if it spreads them evenly
// over its ranks, some of which share a node. Collective.
func Capacity(c comm.Comm) float64 {
	host, _ := os.Hostname() // without names, all ranks count as one node
	neighbours := c.Split(int(crc32.ChecksumIEEE([]byte(host)) >> 1)).Size()
	return comm.Reduce(c, comm.Min, nodeMemory()/float64(neighbours)) * float64(c.Size())
}

// FormatBytes writes an amount of memory for people.
func FormatBytes(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB"}
	for len(units) > 1 && math.Round(bytes) >= 1000 {
		bytes, units = bytes/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
