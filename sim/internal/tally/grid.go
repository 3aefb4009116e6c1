package tally

import (
	"math"
	"math/bits"
)

// A Grid cuts values into bins that are open below and closed above, so the
// ccdf is exact at every upper edge. Bin 0 holds Offset itself. The next
// 2^(Bits+1) bins are one Cell wide, and from there each doubling has 2^Bits bins.
type Grid struct {
	Offset, Cell float64
	Bits         uint8
	// Whole says that every value is a whole number.
	Whole bool
}

// WholeGrid gives each whole number up to 65,536 a bin of its own.
func WholeGrid() Grid { return Grid{Cell: 1, Bits: 15, Whole: true} }

// Bin returns the bin of a value that lies cells cells above Offset, rounded up.
func (g Grid) Bin(cells uint64) int {
	if cells == 0 {
		return 0
	}
	shift := max(bits.Len64(cells-1)-int(g.Bits)-1, 0)
	return shift<<g.Bits + int((cells-1)>>shift) + 1
}

// Upper returns the largest value in a bin.
func (g Grid) Upper(bin int) float64 {
	shift := max((bin-1)>>g.Bits-1, 0)
	return g.Offset + g.Cell*math.Ldexp(float64(bin-shift<<g.Bits), shift)
}
