package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Peak returns the most bytes that this process has had resident.
func Peak() int64 {
	// The figure of getrusage would include that of the process before exec.
	return int64(kilobytes(os.DirFS("/"), "proc/self/status", "VmHWM:"))
}

func adviseHugePages(span []byte) { _ = unix.Madvise(span, unix.MADV_HUGEPAGE) } // only advice

func nodeMemory() float64 { return limitIn(os.DirFS("/")) }

// limitIn returns the least of the physical memory and the limits of this
// process's control groups, of either version.
func limitIn(root fs.FS) float64 {
	limit := kilobytes(root, "proc/meminfo", "MemTotal:")
	if limit == 0 {
		limit = math.Inf(1)
	}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		entry := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(entry) < 3 {
			continue
		}
		mount, name := "sys/fs/cgroup", "memory.max"
		if strings.Contains(entry[1], "memory") {
			mount, name = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		}
		for group := path.Join("/", entry[2]); ; group = path.Dir(group) {
			if bytes, err := strconv.ParseFloat(read(root, path.Join(mount, group, name)), 64); err == nil {
				limit = min(limit, bytes)
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}

// kilobytes returns, in bytes, the figure after a label, or zero.
func kilobytes(root fs.FS, name, label string) float64 {
	_, rest, _ := strings.Cut(read(root, name), label)
	figure, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
	count, _ := strconv.ParseFloat(figure, 64)
	return 1024 * count
}

// read returns the text of a file, or nothing where the system lacks it.
func read(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, name)
	return strings.TrimSpace(string(text))
}
