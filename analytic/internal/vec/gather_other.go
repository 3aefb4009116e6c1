//go:build !amd64 || purego

package vec

func gather(dst, src []float64, at int, taps []float64, stride int) {
	gatherPortable(dst, src, at, taps, stride)
}
