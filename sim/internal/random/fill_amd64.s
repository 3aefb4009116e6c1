#include "textflag.h"

// func fillRoundsAVX2(s *state, dst []uint64)
// Y0 to Y3 are a to d of fillRoundsPortable.
TEXT ·fillRoundsAVX2(SB), NOSPLIT, $0-32
	MOVQ s+0(FP), AX
	MOVQ dst_base+8(FP), DI
	MOVQ dst_len+16(FP), CX
	SHRQ $2, CX
	JZ   done
	VMOVDQU 0(AX), Y0
	VMOVDQU 32(AX), Y1
	VMOVDQU 64(AX), Y2
	VMOVDQU 96(AX), Y3

round:
	VPADDQ  Y0, Y3, Y4
	VPSLLQ  $23, Y4, Y5
	VPSRLQ  $41, Y4, Y4
	VPOR    Y5, Y4, Y4
	VPADDQ  Y0, Y4, Y4
	VMOVDQU Y4, (DI)
	VPSLLQ  $17, Y1, Y5
	VPXOR   Y0, Y2, Y2
	VPXOR   Y1, Y3, Y3
	VPXOR   Y2, Y1, Y1
	VPXOR   Y3, Y0, Y0
	VPXOR   Y5, Y2, Y2
	VPSLLQ  $45, Y3, Y5
	VPSRLQ  $19, Y3, Y3
	VPOR    Y5, Y3, Y3
	ADDQ    $32, DI
	DECQ    CX
	JNZ     round

	VMOVDQU Y0, 0(AX)
	VMOVDQU Y1, 32(AX)
	VMOVDQU Y2, 64(AX)
	VMOVDQU Y3, 96(AX)
	VZEROUPPER

done:
	RET
