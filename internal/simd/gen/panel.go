package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The fields of simd.Panel.
const (
	panelFirst    = 0
	panelHeight   = 8
	panelIndices  = 16
	panelWidth    = panelIndices + 8
	panelValues   = panelIndices + sliceBytes
	panelDiagonal = panelValues + sliceBytes
	panelBytes    = panelDiagonal + sliceBytes
)

// lookAhead is how many bytes before their use the values are prefetched.
// Successive panels lie side by side, but are too small for the processor to
// see the pattern.
const lookAhead = 8192

// substitution is the state of a walk through panels.
type substitution struct {
	isa
	panel, work reg.Register
	direction   int
}

func (s substitution) field(offset int) Mem { return Mem{Base: s.panel, Disp: offset} }

func (s substitution) eachPanel(body func()) {
	count, top := AllocLocal(8), newLabel()
	MOVQ(argument("n"), count)
	place(top)
	body()
	ADDQ(I32(s.direction*panelBytes), s.panel)
	DECQ(count)
	JNE(top)
	leave()
}

// rowsOf returns the address of the panel's rows in the named vector.
func (s substitution) rowsOf(vector string) reg.Register {
	r := copyOf(s.field(panelFirst))
	LEAQ(at(argument(vector), r, 8, 0), r)
	return r
}

// eachIndexed runs body for the entries of the named vector at the panel's
// indices, a register's worth at a time, and their place in the work array.
func (s substitution) eachIndexed(vector string, body func(entry func(lane int) Mem, work Mem)) {
	x, indices, j := argument(vector), copyOf(s.field(panelIndices)), zero()
	repeat(j, s.bytes/8, s.field(panelWidth), func() {
		PREFETCHT0(at(indices, j, 4, s.direction*lookAhead/8))
		body(func(lane int) Mem { return at(x, offsetOf(at(indices, j, 4, 4*lane), 1), 8, 0) }, at(s.work, j, 8, 0))
	})
}

// gather fills the work array, with stores as wide as the loads that follow.
func (s substitution) gather(vector string) {
	s.eachIndexed(vector, func(entry func(int) Mem, work Mem) {
		v := s.vector()
		for pair := range s.bytes / 16 {
			two := v.AsX()
			if pair > 0 {
				two = XMM()
			}
			VMOVSD(entry(2*pair), two)
			VMOVHPD(entry(2*pair+1), two, two)
			switch {
			case pair == 0:
			case s.isa == avx512:
				VINSERTF64X2(U8(pair), two, v, v)
			default:
				VINSERTF128(U8(pair), two, v, v)
			}
		}
		VMOVUPD(v, work)
	})
}

// eachStrip runs body for strips of up to four rows of the matrix in a field,
// and moves own on by one entry a row. body calls sweep to visit the strip's
// columns, a register's worth at a time.
func (s substitution) eachStrip(matrix, width int, own reg.Register, body func(rows int, sweep func(visit func(j reg.Register, entries []Mem)))) {
	first, left, stride := copyOf(s.field(matrix)), copyOf(s.field(panelHeight)), copyOf(s.field(width))
	SHLQ(U8(3), stride)
	strip := func(rows int) {
		body(rows, func(visit func(reg.Register, []Mem)) {
			upper, lower, j := copyOf(first), GP64(), zero()
			LEAQ(at(first, stride, 2, 0), lower)
			entries := []Mem{{Base: upper}, at(upper, stride, 1, 0), {Base: lower}, at(lower, stride, 1, 0)}[:rows]
			repeat(j, s.bytes, stride, func() {
				for _, entry := range entries {
					PREFETCHT0(entry.Offset(s.direction * lookAhead))
				}
				visit(j, entries)
				ADDQ(U8(s.bytes), upper)
				ADDQ(U8(s.bytes), lower)
			})
		})
	}
	top := newLabel()
	place(top)
	CMPQ(left, U8(4))
	unless(JLT, func() {
		strip(4)
		LEAQ(at(first, stride, 4, 0), first)
		ADDQ(U8(32), own)
		SUBQ(U8(4), left)
		JMP(top)
	})
	for rows := 1; rows < 4; rows++ {
		when(left, rows, func() { strip(rows) })
	}
}

// addRows adds the rows of a matrix, times the panel's rows of x, to sums.
func (s substitution) addRows(matrix, width int, sums reg.Register) {
	own := s.rowsOf("x")
	s.eachStrip(matrix, width, own, func(rows int, sweep func(func(reg.Register, []Mem))) {
		weights := make([]reg.VecVirtual, rows)
		for i := range weights {
			weights[i] = s.vector()
			VBROADCASTSD(Mem{Base: own, Disp: 8 * i}, weights[i])
		}
		sweep(func(j reg.Register, entries []Mem) {
			sum := s.vector()
			VMULPD(entries[0], weights[0], sum)
			for i := 1; i < rows; i++ {
				VFMADD231PD(entries[i], weights[i], sum)
			}
			VADDPD(at(sums, j, 1, 0), sum, sum)
			VMOVUPD(sum, at(sums, j, 1, 0))
		})
	})
}

// wipe clears as many entries as a field says.
func (s substitution) wipe(sums reg.Register, width int) {
	nothing, j := s.zeros(1)[0], zero()
	repeat(j, s.bytes/8, s.field(width), func() { VMOVUPD(nothing, at(sums, j, 8, 0)) })
}

func (s substitution) unlessEmpty(body func()) {
	CMPQ(s.field(panelWidth), U8(0))
	unless(JEQ, body)
}

func spreadPanels(set isa) {
	kernel("spreadPanels"+set.name, "(panel *Panel, n int, x, y, work *float64)")
	s := substitution{set, argument("panel"), argument("work"), 1}
	s.eachPanel(func() {
		s.unlessEmpty(func() {
			s.wipe(s.work, panelWidth)
			s.addRows(panelValues, panelWidth, s.work)
			s.eachIndexed("x", func(entry func(int) Mem, work Mem) {
				for lane := range s.bytes / 8 {
					v, target := XMM(), entry(lane)
					VMOVSD(work.Offset(8*lane), v)
					VADDSD(target, v, v)
					VMOVSD(v, target)
				}
			})
		})
		y := s.rowsOf("y")
		s.wipe(y, panelHeight)
		s.addRows(panelDiagonal, panelHeight, y)
	})
}

func collectPanels(set isa) {
	kernel("collectPanels"+set.name, "(panel *Panel, n int, y, work *float64)")
	s := substitution{set, argument("panel"), argument("work"), -1}
	s.eachPanel(func() {
		s.unlessEmpty(func() {
			s.gather("y")
			own := s.rowsOf("y")
			s.eachStrip(panelValues, panelWidth, own, func(rows int, sweep func(func(reg.Register, []Mem))) {
				sums := s.zeros(rows)
				sweep(func(j reg.Register, entries []Mem) {
					known := s.vector()
					VMOVUPD(at(s.work, j, 1, 0), known)
					for i, entry := range entries {
						VFMADD231PD(entry, known, sums[i])
					}
				})
				for i := 0; i < rows; i += 2 {
					s.addTotals(sums[i:min(i+2, rows)], Mem{Base: own, Disp: 8 * i})
				}
			})
		})
	})
}

// addTotals adds the sums of the lanes of one or two registers to memory.
func (s substitution) addTotals(sums []reg.VecVirtual, target Mem) {
	a, b, v := sums[0], sums[len(sums)-1], s.vector()
	VUNPCKLPD(b, a, v)
	VUNPCKHPD(b, a, a)
	VADDPD(v, a, a)
	if s.isa == avx512 {
		VEXTRACTF64X4(U8(1), a, v.AsY())
		VADDPD(v.AsY(), a.AsY(), a.AsY())
	}
	VEXTRACTF128(U8(1), a.AsY(), v.AsX())
	VADDPD(v.AsX(), a.AsX(), a.AsX())
	if len(sums) == 2 {
		VADDPD(target, a.AsX(), a.AsX())
		VMOVUPD(a.AsX(), target)
	} else {
		VADDSD(target, a.AsX(), a.AsX())
		VMOVSD(a.AsX(), target)
	}
}
