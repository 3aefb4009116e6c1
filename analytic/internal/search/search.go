// Package search finds roots and minima of functions of one variable. The
// searches bear infinite values, which moment generating functions take, and
// keep to the side on which a bound stays true.
package search

import (
	"math"
	"sort"
)

// Last returns the greatest x in [low, high), to rounding, at which holds is
// true. It must be true up to some point and false after it.
func Last(low, high float64, holds func(x float64) bool) float64 {
	for range 200 {
		middle := low + (high-low)/2
		if middle <= low || middle >= high {
			break
		}
		if holds(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// Minimum returns the least value that golden sections find inside (low, high)
// for f, which falls and then rises. It takes NaN for +Inf.
func Minimum(low, high float64, f func(x float64) float64) float64 {
	const steps = 36 // narrows the range by 3e-8
	value := func(x float64) float64 {
		if y := f(x); !math.IsNaN(y) {
			return y
		}
		return math.Inf(1)
	}
	left, right := high-(high-low)/math.Phi, low+(high-low)/math.Phi
	atLeft, atRight := value(left), value(right)
	for range steps {
		if atLeft <= atRight {
			high, right, atRight = right, left, atLeft
			left = high - (high-low)/math.Phi
			atLeft = value(left)
		} else {
			low, left, atLeft = left, right, atRight
			right = low + (high-low)/math.Phi
			atRight = value(right)
		}
	}
	return min(atLeft, atRight)
}

// Edge is [Last] over the positive numbers, given the rough size of the
// answer. It looks no further than a million times that.
func Edge(size float64, holds func(x float64) bool) float64 {
	low, high := 0.0, size
	for doublings := 0; holds(high); doublings++ {
		if doublings == 20 {
			return high
		}
		low, high = high, 2*high
	}
	return Last(low, high, holds)
}

// First returns the least whole k ≥ 0 at which holds is true, as a float64.
// It must stay true from there on. If it never is, the result is NaN.
func First(holds func(k int) bool) float64 {
	for limit := 1; limit < math.MaxInt/4; limit *= 2 {
		if holds(limit) {
			return float64(sort.Search(limit, holds))
		}
	}
	return math.NaN()
}

// Floor returns ⌊x⌋, held between −1 and a number that is safe to add to.
func Floor(x float64) int { return int(math.Floor(min(max(x, -1), math.MaxInt/4))) }
