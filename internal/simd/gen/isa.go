package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is a set of vector instructions.
type isa struct {
	name  string
	bytes int // in a register
}

var (
	avx2   = isa{"AVX2", 32}
	avx512 = isa{"AVX512", 64}
)

func (s isa) vector() reg.VecVirtual {
	if s == avx512 {
		return ZMM()
	}
	return YMM()
}

// zeros returns n cleared registers.
func (s isa) zeros(n int) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, n)
	for i := range vectors {
		vectors[i] = s.vector()
		VXORPD(vectors[i], vectors[i], vectors[i])
	}
	return vectors
}

// argument loads an integer or a pointer.
func argument(name string) reg.Register { return Load(Param(name), GP64()) }

func copyOf(source Op) reg.GPVirtual {
	r := GP64()
	MOVQ(source, r)
	return r
}

func zero() reg.GPVirtual {
	r := GP64()
	XORQ(r, r)
	return r
}

// at addresses base + index*scale + offset.
func at(base, index reg.Register, scale uint8, offset int) Mem {
	return Mem{Base: base, Index: index, Scale: scale, Disp: offset}
}

var labels int

func newLabel() LabelRef {
	labels++
	return LabelRef(fmt.Sprint("l", labels))
}

func place(label LabelRef) { Label(string(label)) }

// repeat runs body, then adds step to counter, until that reaches limit.
func repeat(counter reg.Register, step int, limit Op, body func()) {
	top := newLabel()
	place(top)
	body()
	ADDQ(U32(step), counter)
	CMPQ(counter, limit)
	JLT(top)
}

// unless runs body unless the flags make jump go past it.
func unless(jump func(Op), body func()) {
	end := newLabel()
	jump(end)
	body()
	place(end)
}

// when runs body if value equals n.
func when(value Op, n int, body func()) {
	CMPQ(value, U32(n))
	unless(JNE, body)
}

// sliceBytes is the size of a slice header.
const sliceBytes = 24
