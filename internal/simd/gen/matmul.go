package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The fields of simd.product.
const (
	fieldA = 8 * iota
	fieldB
	fieldC
	fieldM
	fieldN
	fieldK
	fieldLDA
	fieldLDB
	fieldLDC
	fieldAdd
	fieldRepeats
	fieldScales
)

// tallest is the most rows of C that a tile keeps in registers.
const tallest = 6

// multiplication is the state of the matrix product's loops.
type multiplication struct {
	isa
	p, a, c, lda, ldb reg.Register // a and c point at the current rows
	b, column         reg.Register
}

func (m multiplication) field(offset int) Mem { return Mem{Base: m.p, Disp: offset} }

func matMul(s isa) {
	kernel("matMul"+s.name, "(p *product)")
	m := multiplication{isa: s, p: argument("p"), a: GP64(), column: GP64()}
	m.b, m.c = copyOf(m.field(fieldB)), copyOf(m.field(fieldC))
	m.lda, m.ldb = copyOf(m.field(fieldLDA)), copyOf(m.field(fieldLDB))
	rowsLeft, nextProduct, nextRows, done := AllocLocal(8), newLabel(), newLabel(), newLabel()

	place(nextProduct)
	MOVQ(m.field(fieldA), m.a)
	MOVQ(copyOf(m.field(fieldM)), rowsLeft)
	place(nextRows)
	for rows := tallest; rows >= 1; rows-- {
		lower := newLabel()
		CMPQ(rowsLeft, U8(rows))
		JLT(lower)
		if rows > 4 { // seven or eight rows split more evenly after four
			CMPQ(rowsLeft, U8(7))
			JEQ(lower)
			CMPQ(rowsLeft, U8(8))
			JEQ(lower)
		}
		m.strip(rows)
		for range rows {
			ADDQ(m.lda, m.a)
			ADDQ(m.field(fieldLDC), m.c)
		}
		SUBQ(U8(rows), rowsLeft)
		JNE(nextRows)
		JMP(done)
		place(lower)
	}
	place(done)
	size := copyOf(m.ldb)
	IMULQ(m.field(fieldK), size)
	ADDQ(size, m.b)
	DECQ(m.field(fieldRepeats))
	JNE(nextProduct)
	leave()
}

// strip computes some rows of C, in the widest tiles that fit.
func (m multiplication) strip(rows int) {
	lanes := m.bytes / 8
	XORQ(m.column, m.column)
	for vectors := lanes / 2; vectors >= 1; vectors /= 2 {
		top, left, partial := newLabel(), GP64(), vectors == 1
		place(top)
		MOVQ(m.field(fieldN), left)
		SUBQ(m.column, left)
		least := vectors * lanes
		if partial {
			least = 1
		}
		CMPQ(left, U8(least))
		unless(JLT, func() {
			load, store := func(from Mem, to Op) { VMOVUPD(from, to) }, func(from Op, to Mem) { VMOVUPD(from, to) }
			if partial {
				load, store = m.masked(left)
			}
			m.tile(rows, vectors, load, store)
			ADDQ(U8(vectors*lanes), m.column)
			JMP(top)
		})
	}
}

var laneNumbers = func() Mem {
	table := GLOBL("laneNumbers", RODATA|NOPTR)
	for i := range 4 {
		DATA(8*i, U64(i))
	}
	return table
}()

// masked returns moves that touch only the first count lanes.
func (m multiplication) masked(count reg.GPVirtual) (load func(Mem, Op), store func(Op, Mem)) {
	if m.isa == avx512 {
		mask, bits := K(), copyOf(I32(-1))
		BZHIQ(count, bits, bits)
		KMOVB(bits.As32(), mask)
		return func(from Mem, to Op) { VMOVUPD_Z(from, mask, to) }, func(from Op, to Mem) { VMOVUPD(from, mask, to) }
	}
	mask := YMM()
	VMOVQ(count, mask.AsX())
	VPBROADCASTQ(mask.AsX(), mask)
	VPCMPGTQ(laneNumbers, mask, mask)
	return func(from Mem, to Op) { VMASKMOVPD(from, mask, to) }, func(from Op, to Mem) { VMASKMOVPD(from, mask, to) }
}

func (m multiplication) tile(rows, vectors int, load func(Mem, Op), store func(Op, Mem)) {
	sums := m.zeros(rows * vectors)
	eachOfC := func(do func(sum Op, entry Mem)) {
		row := GP64()
		LEAQ(at(m.c, m.column, 8, 0), row)
		for i := range rows {
			for v := range vectors {
				do(sums[i*vectors+v], Mem{Base: row, Disp: v * m.bytes})
			}
			ADDQ(m.field(fieldLDC), row)
		}
	}

	upper, lower, b, count, top := copyOf(m.a), GP64(), GP64(), copyOf(m.field(fieldK)), newLabel()
	LEAQ(at(m.a, m.lda, 2, 0), lower)
	ADDQ(m.lda, lower)
	LEAQ(at(m.b, m.column, 8, 0), b)
	place(top)
	row := make([]reg.VecVirtual, vectors)
	for v := range row {
		row[v] = m.vector()
		load(Mem{Base: b, Disp: v * m.bytes}, row[v])
	}
	for i := range rows {
		entry, a := Mem{Base: []reg.Register{upper, lower}[i/3]}, m.vector()
		if i%3 > 0 {
			entry = entry.Idx(m.lda, uint8(i%3))
		}
		VBROADCASTSD(entry, a)
		for v := range row {
			VFMADD231PD(row[v], a, sums[i*vectors+v])
		}
	}
	ADDQ(U8(8), upper)
	ADDQ(U8(8), lower)
	ADDQ(m.ldb, b)
	DECQ(count)
	JNE(top)

	scales, term := copyOf(m.field(fieldScales)), m.vector()
	TESTQ(scales, scales)
	unless(JEQ, func() {
		for v := range vectors {
			load(at(scales, m.column, 8, v*m.bytes), term)
			for i := range rows {
				VMULPD(term, sums[i*vectors+v], sums[i*vectors+v])
			}
		}
	})
	when(m.field(fieldAdd), 1, func() {
		eachOfC(func(sum Op, entry Mem) {
			load(entry, term)
			VADDPD(term, sum, sum)
		})
	})
	eachOfC(store)
}
