//go:build !purego

package vec

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func gatherAVX2(dst *float64, n int, src, taps *float64, count, stride int)

func gather(dst, src []float64, at int, taps []float64, stride int) {
	if !hasAVX2 {
		gatherPortable(dst, src, at, taps, stride)
		return
	}
	gatherAVX2(&dst[0], len(dst), &src[at], &taps[0], len(taps), stride)
}
