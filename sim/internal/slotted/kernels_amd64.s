#include "textflag.h"
#include "go_asm.h"

// func expandAVX2(born []int64, words []uint64, columns []random.Column, shift uint, slot int64) (used, packets int, last int64)
TEXT ·expandAVX2(SB), NOSPLIT, $0-112
	MOVQ born_base+0(FP), DI
	MOVQ words_base+24(FP), SI
	MOVQ columns_base+48(FP), R8
	MOVQ shift+72(FP), R9
	MOVQ slot+80(FP), R10
	MOVQ words_len+32(FP), R11
	XORQ CX, CX // words used
	XORQ DX, DX // packets written
	JMP  test

word:
	MOVQ    (SI)(CX*8), AX
	SHRXQ   R9, AX, BX
	SHLQ    $4, BX             // a Column is Cut, Below, Above
	CMPQ    AX, (R8)(BX*1)
	MOVL    12(R8)(BX*1), AX
	CMOVLCS 8(R8)(BX*1), AX
	MOVBLZX AX, BX             // the event's slots
	SHRL    $const_sizeShift, AX
	CMPL    AX, $const_smallBatch
	JHI     done
	ADDQ    BX, R10
	VMOVQ   R10, X0
	VPBROADCASTQ X0, Y0
	VMOVDQU Y0, (DI)(DX*8)
	VMOVDQU Y0, 32(DI)(DX*8)
	ADDQ    AX, DX
	INCQ    CX

test:
	CMPQ CX, R11
	JLT  word

done:
	MOVQ CX, used+88(FP)
	MOVQ DX, packets+96(FP)
	MOVQ R10, last+104(FP)
	VZEROUPPER
	RET

DATA upper<>+0(SB)/8, $0x0303030300000000
GLOBL upper<>(SB), RODATA|NOPTR, $8

// func lindleyAVX2(counts []int32, backlog int32) int32
// With s[t] the sum of count − 1 over the slots before t, the backlog before t
// is s[t] + max(backlog, −s[u] for u ≤ t). A running sum and a running maximum
// each take three steps for eight slots.
TEXT ·lindleyAVX2(SB), NOSPLIT, $0-36
	MOVQ         counts_base+0(FP), SI
	MOVQ         counts_len+8(FP), CX
	MOVL         backlog+24(FP), AX
	VMOVD        AX, X8
	VPBROADCASTD X8, Y8             // the backlog
	VPMOVZXBD    upper<>(SB), Y10   // carries lane 3 to the upper half
	VPCMPEQD     Y11, Y11, Y11      // −1, which also picks lane 7
	VPXOR        Y12, Y12, Y12
	SHRQ         $3, CX
	JZ           done

eight:
	VPADDD   (SI), Y11, Y0
	VPSLLDQ  $4, Y0, Y1
	VPADDD   Y0, Y1, Y1
	VPSLLDQ  $8, Y1, Y2
	VPADDD   Y2, Y1, Y1
	VPERMD   Y1, Y10, Y2
	VPBLENDD $0x0f, Y12, Y2, Y2
	VPADDD   Y2, Y1, Y1 // s[t+1]
	VPSUBD   Y1, Y0, Y0 // −s[t]

	VPSHUFD $0x90, Y0, Y2
	VPMAXSD Y0, Y2, Y2
	VPSHUFD $0x40, Y2, Y3
	VPMAXSD Y3, Y2, Y2
	VPERMD  Y2, Y10, Y3
	VPMAXSD Y3, Y2, Y2 // the maximum of −s[u]

	VPMAXSD Y8, Y2, Y3
	VPADDD  Y11, Y0, Y0
	VPSUBD  Y0, Y3, Y3
	VMOVDQU Y3, (SI)

	// Only the last two steps wait for the eight slots before. The backlog
	// may come out as −1, which the maximum with −s[0] = 0 then mends.
	VPERMD  Y1, Y11, Y1
	VPERMD  Y2, Y11, Y2
	VPMAXSD Y2, Y8, Y8
	VPADDD  Y1, Y8, Y8
	ADDQ    $32, SI
	DECQ    CX
	JNZ     eight

done:
	VPMAXSD Y12, Y8, Y8
	VMOVD   X8, AX
	MOVL    AX, ret+32(FP)
	VZEROUPPER
	RET
