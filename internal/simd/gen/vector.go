package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// block is how many values the elementwise kernels take at a time.
const block = 16

func dot(s isa) {
	kernel("dot"+s.name, "(x, y *float64, n int) float64")
	x, y, n, i := argument("x"), argument("y"), argument("n"), zero()
	sums := s.zeros(8 * block / s.bytes)
	repeat(i, block, n, func() {
		for r, sum := range sums {
			v := s.vector()
			VMOVUPD(at(x, i, 8, r*s.bytes), v)
			VFMADD231PD(at(y, i, 8, r*s.bytes), v, sum)
		}
	})
	total, upper := sums[0], s.vector()
	for _, sum := range sums[1:] {
		VADDPD(sum, total, total)
	}
	if s == avx512 {
		VEXTRACTF64X4(U8(1), total, upper.AsY())
		VADDPD(upper.AsY(), total.AsY(), total.AsY())
	}
	VEXTRACTF128(U8(1), total.AsY(), upper.AsX())
	VADDPD(upper.AsX(), total.AsX(), total.AsX())
	VHADDPD(total.AsX(), total.AsX(), total.AsX())
	VZEROUPPER()
	Store(total.AsX(), ReturnIndex(0))
	RET()
}

func combine(s isa) {
	kernel("combine"+s.name, "(dst *float64, n int, weights *float64, vectors [][]float64)")
	dst, n, weights, i := argument("dst"), argument("n"), argument("weights"), zero()
	vectors, count := Load(Param("vectors").Base(), GP64()), Load(Param("vectors").Len(), GP64())
	repeat(i, block, n, func() {
		sums, k, header := s.zeros(8*block/s.bytes), zero(), copyOf(vectors)
		repeat(k, 1, count, func() {
			weight, v := s.vector(), copyOf(Mem{Base: header})
			VBROADCASTSD(at(weights, k, 8, 0), weight)
			for r, sum := range sums {
				VFMADD231PD(at(v, i, 8, r*s.bytes), weight, sum)
			}
			ADDQ(U8(sliceBytes), header)
		})
		for r, sum := range sums {
			VMOVUPD(sum, at(dst, i, 8, r*s.bytes))
		}
	})
	leave()
}

func products(s isa) {
	kernel("products"+s.name, "(dst *float64, n int, add bool, a, b [][]float64, mask int)")
	dst, end, mask, add := argument("dst"), argument("n"), argument("mask"), argument("add")
	SHLQ(U8(3), end)
	count := Load(Param("a").Len(), GP64())
	for terms := 1; terms <= 3; terms++ {
		when(count, terms, func() {
			a, b := bases("a", terms), bases("b", terms)
			loop := func(adding bool) {
				i, wrapped := zero(), GP64()
				repeat(i, 8*block, end, func() {
					MOVQ(i, wrapped)
					ANDQ(mask, wrapped)
					for offset := 0; offset < 8*block; offset += s.bytes {
						sum, v := s.vector(), s.vector()
						if adding {
							VMOVUPD(at(dst, i, 1, offset), sum)
						}
						for k := range terms {
							VMOVUPD(at(a[k], wrapped, 1, offset), v)
							if k == 0 && !adding {
								VMULPD(at(b[k], i, 1, offset), v, sum)
							} else {
								VFMADD231PD(at(b[k], i, 1, offset), v, sum)
							}
						}
						VMOVUPD(sum, at(dst, i, 1, offset))
					}
				})
				leave()
			}
			when(add, 0, func() { loop(false) })
			loop(true)
		})
	}
	RET()
}

// bases loads the data pointers of the first slices in a parameter.
func bases(name string, n int) (pointers []reg.Register) {
	headers := Load(Param(name).Base(), GP64())
	for k := range n {
		pointers = append(pointers, copyOf(Mem{Base: headers, Disp: k * sliceBytes}))
	}
	return pointers
}

func conversions() {
	kernel("narrowAVX2", "(dst *float32, x *float64, n int)")
	dst, x, n, i, v := argument("dst"), argument("x"), argument("n"), zero(), YMM()
	repeat(i, block, n, func() {
		for k := 0; k < block; k += 4 {
			VCVTPD2PSY(at(x, i, 8, 8*k), v.AsX())
			VMOVUPS(v.AsX(), at(dst, i, 4, 4*k))
		}
	})
	leave()

	kernel("widenAVX2", "(dst *float64, x *float32, n int)")
	dst, x, n, i = argument("dst"), argument("x"), argument("n"), zero()
	repeat(i, block, n, func() {
		for k := 0; k < block; k += 4 {
			VCVTPS2PD(at(x, i, 4, 4*k), v)
			VMOVUPD(v, at(dst, i, 8, 8*k))
		}
	})
	leave()
}

func weigh() {
	kernel("weighAVX2", "(dst *float32, a float32, x, y *float32, n int)")
	dst, x, y, n, i, a, v := argument("dst"), argument("x"), argument("y"), argument("n"), zero(), YMM(), YMM()
	VBROADCASTSS(Load(Param("a"), XMM()), a)
	repeat(i, block, n, func() {
		for offset := 0; offset < 4*block; offset += 32 {
			VMULPS(at(x, i, 4, offset), a, v)
			VMULPS(at(y, i, 4, offset), v, v)
			VMOVUPS(v, at(dst, i, 4, offset))
		}
	})
	leave()
}
