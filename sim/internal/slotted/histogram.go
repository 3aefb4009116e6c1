package slotted

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/sojourn/sojourn/sim/internal/tally"
)

// counts holds how often each of 0, 1, 2, ... was seen.
type counts []int64

func (c *counts) add(value, times int64) {
	if value >= int64(len(*c)) {
		c.reach(value)
	}
	(*c)[value] += times
}

func (c *counts) reach(value int64) { *c = append(*c, make(counts, value+1-int64(len(*c)))...) }

// nearLimit is the first value that shares a bin of tally.WholeGrid with another.
const nearLimit = 1<<16 + 1

// A histogram counts whole numbers. It holds nothing but integers, so the
// order in which they come makes no difference.
type histogram struct {
	near counts // values below nearLimit
	far  *farValues
}

// farValues keeps, beside coarse bins, the sums that make moments exact.
type farValues struct {
	bins         counts // from bin nearLimit up
	count        int64
	least, most  int64
	sum, squares uint128
}

type uint128 struct{ high, low uint64 }

func (u *uint128) add(high, low uint64) {
	var carry uint64
	u.low, carry = bits.Add64(u.low, low, 0)
	u.high += high + carry
}

func (u uint128) big() *big.Int {
	n := new(big.Int).SetUint64(u.high)
	return n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(u.low))
}

func (h *histogram) add(value, times int64) {
	if value < nearLimit {
		h.near.add(value, times)
		return
	}
	f := h.widenFar(value, value)
	f.bins.add(int64(tally.WholeGrid().Bin(uint64(value))-nearLimit), times)
	f.count += times
	f.sum.add(bits.Mul64(uint64(value), uint64(times)))
	f.squares.add(bits.Mul64(uint64(value), uint64(value*times)))
}

// widenFar returns h.far, with its extremes widened to least and most.
func (h *histogram) widenFar(least, most int64) *farValues {
	if h.far == nil {
		h.far = &farValues{least: math.MaxInt64}
	}
	h.far.least, h.far.most = min(h.far.least, least), max(h.far.most, most)
	return h.far
}

// addCounts adds the values in c, each raised by shift.
func (h *histogram) addCounts(c counts, shift int64) {
	for value, times := range slices.Backward(c) {
		if times != 0 {
			h.add(int64(value)+shift, times)
		}
	}
}

func (h *histogram) merge(other *histogram) {
	h.addCounts(other.near, 0)
	if o := other.far; o != nil {
		f := h.widenFar(o.least, o.most)
		for bin, times := range o.bins {
			f.bins.add(int64(bin), times)
		}
		f.count += o.count
		f.sum.add(o.sum.high, o.sum.low)
		f.squares.add(o.squares.high, o.squares.low)
	}
}

// sample returns all of a sample but its Series.
func (h *histogram) sample() tally.Sample {
	s := tally.Sample{Grid: tally.WholeGrid()}
	bins := h.near
	if h.far != nil {
		bins = slices.Concat(bins, make(counts, nearLimit-len(bins)), h.far.bins)
	}
	first := slices.IndexFunc(bins, func(times int64) bool { return times != 0 })
	if first < 0 {
		return s
	}
	for bins[len(bins)-1] == 0 {
		bins = bins[:len(bins)-1]
	}
	s.First, s.Bins = first, make([]float64, len(bins)-first)
	for i, times := range bins[first:] {
		s.Bins[i] = float64(times)
	}
	s.Min, s.Max = float64(first), float64(len(bins)-1)
	if h.far != nil {
		s.Max = float64(h.far.most)
		if first >= nearLimit {
			s.Min = float64(h.far.least)
		}
	}
	s.Weight, s.Mean, s.Squares = h.moments()
	return s
}

func (h *histogram) moments() (weight, mean, squares float64) {
	farWeight, farMean, squares := h.far.moments()
	weight, sum := farWeight, farWeight*farMean
	for value, times := range h.near {
		weight += float64(times)
		sum += float64(times) * float64(value)
	}
	mean = sum / weight
	squares += farWeight * (farMean - mean) * (farMean - mean)
	for value, times := range h.near {
		squares += float64(times) * (float64(value) - mean) * (float64(value) - mean)
	}
	return weight, mean, squares
}

func (f *farValues) moments() (weight, mean, squares float64) {
	if f == nil {
		return 0, 0, 0
	}
	n, sum, spread := big.NewInt(f.count), f.sum.big(), f.squares.big()
	spread.Mul(spread, n).Sub(spread, new(big.Int).Mul(sum, sum))
	mean, _ = new(big.Rat).SetFrac(sum, n).Float64()
	squares, _ = new(big.Rat).SetFrac(spread, n).Float64()
	return float64(f.count), mean, squares
}
