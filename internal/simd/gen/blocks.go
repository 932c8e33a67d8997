package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A block of 4 by 4 singles fills two registers, each with two of its rows.

func broadcastSingle(name string) reg.VecVirtual {
	r := YMM()
	VBROADCASTSS(Load(Param(name), XMM()), r)
	return r
}

func blockRows() {
	kernel("blockRowsAVX2", "(y, b *float32, sign float32, rows *Row, n int, columns *int32, blocks, x *float32)")
	y, b, rows, n := argument("y"), argument("b"), argument("rows"), argument("n")
	columns, blocks, x, sign := argument("columns"), argument("blocks"), argument("x"), broadcastSingle("sign")
	repeat(zero(), 1, n, func() {
		index, k, end := offsetOf(Mem{Base: rows}, 2), offsetOf(Mem{Base: rows, Disp: 4}, 1), offsetOf(Mem{Base: rows, Disp: 8}, 1)
		ADDQ(U8(12), rows)
		top, bottom, v, block := YMM(), YMM(), YMM(), copyOf(k)
		VXORPS(top, top, top)
		VXORPS(bottom, bottom, bottom)
		SHLQ(U8(6), block)
		ADDQ(blocks, block)
		summed, based := newLabel(), newLabel()
		CMPQ(k, end)
		JGE(summed)
		repeat(k, 1, end, func() {
			VBROADCASTF128(at(x, offsetOf(at(columns, k, 4, 0), 2), 8, 0), v)
			VFMADD231PS(Mem{Base: block}, v, top)
			VFMADD231PS(Mem{Base: block, Disp: 32}, v, bottom)
			ADDQ(U8(64), block)
		})
		place(summed)
		VHADDPS(bottom, top, top)
		VHADDPS(top, top, top) // rows 0 and 2 in the lower half, 1 and 3 in the upper
		VEXTRACTF128(U8(1), top, v.AsX())
		VUNPCKLPS(v.AsX(), top.AsX(), v.AsX())
		VMULPS(sign.AsX(), v.AsX(), v.AsX())
		TESTQ(b, b)
		JZ(based)
		VADDPS(at(b, index, 8, 0), v.AsX(), v.AsX())
		place(based)
		VMOVUPS(v.AsX(), at(y, index, 8, 0))
	})
	leave()
}

func blockProduct() {
	kernel("blockProductAVX2", "(c *float32, factor float32, a, b *float32)")
	c, a, b, factor := argument("c"), argument("a"), argument("b"), broadcastSingle("factor")
	for half := 0; half < 64; half += 32 {
		sum, column, row := YMM(), YMM(), YMM()
		VXORPS(sum, sum, sum)
		for k := range 4 {
			VPERMILPS(U8(0x55*k), Mem{Base: a, Disp: half}, column)
			VBROADCASTF128(Mem{Base: b, Disp: 16 * k}, row)
			VFMADD231PS(column, row, sum)
		}
		VFMADD213PS(Mem{Base: c, Disp: half}, factor, sum)
		VMOVUPS(sum, Mem{Base: c, Disp: half})
	}
	leave()
}

func addBlock() {
	kernel("addBlockAVX2", "(c *float32, factor float32, a *float32)")
	c, a, factor := argument("c"), argument("a"), broadcastSingle("factor")
	for half := 0; half < 64; half += 32 {
		sum := YMM()
		VMOVUPS(Mem{Base: c, Disp: half}, sum)
		VFMADD231PS(Mem{Base: a, Disp: half}, factor, sum)
		VMOVUPS(sum, Mem{Base: c, Disp: half})
	}
	leave()
}
