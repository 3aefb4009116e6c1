//go:build !purego

package vec

import "golang.org/x/sys/cpu"

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = cpu.X86.HasAVX512F
)

//go:noescape
func gatherAVX2(dst *float64, n int, src, taps *float64, count, stride int)

//go:noescape
func gatherAVX512(dst *float64, n int, src, taps *float64, count, stride int)

func gather(dst, src []float64, at int, taps []float64, stride int) {
	switch {
	case hasAVX512 && len(dst) > 16:
		gatherAVX512(&dst[0], len(dst), &src[at], &taps[0], len(taps), stride)
	case hasAVX2:
		gatherAVX2(&dst[0], len(dst), &src[at], &taps[0], len(taps), stride)
	default:
		gatherPortable(dst, src, at, taps, stride)
	}
}
