package simd

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
)

// instructions is a set of vector instructions; each includes those before.
type instructions int

const (
	scalar instructions = iota
	avx2
	avx512
)

var names = []string{"scalar", "avx2", "avx512"}

// level is the set in use.
var level, errCap = choose(os.Getenv("NSMPI_SIMD"))

func supported() instructions {
	switch {
	case runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return scalar
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL && cpu.X86.HasBMI2:
		return avx512
	}
	return avx2
}

func choose(limit string) (instructions, error) {
	if limit == "" {
		return supported(), nil
	}
	i := slices.Index(names, strings.ToLower(limit))
	if i < 0 {
		return supported(), fmt.Errorf("NSMPI_SIMD is %q; set it to scalar, avx2 or avx512, or unset it", limit)
	}
	return min(supported(), instructions(i)), nil
}

// Name returns the instructions in use: scalar, avx2 or avx512.
func Name() string { return names[level] }

// Check returns an error if NSMPI_SIMD is set to something unknown.
func Check() error { return errCap }

// block is how many values the elementwise assembly takes at a time. The
// twins finish the rest.
const block = 16

// vectorized returns how many of n values go to the assembly.
func vectorized(n int) int {
	if level == scalar {
		return 0
	}
	return n &^ (block - 1)
}
