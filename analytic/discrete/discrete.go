// Package discrete computes with probability distributions on the integers. It
// has the operations of Table 2 in Gangadhar and Kadambi, "Delay Distributions
// in Discrete Time Multiclass Tandem Communication Network Models".
//
// Tails are summed from the tail and never taken as 1 − CDF, so a probability
// of 1e-100 has as many correct digits as one of 0.1.
package discrete

import (
	"math"
	"slices"
)

// A Dist puts masses on a finite range of integers. It is never changed once
// made. Its figures take the masses to sum to 1; see [Dist.Normalize]. The zero
// value has no mass.
type Dist struct {
	first int
	mass  []float64
	above []float64 // above[i] is the sum of mass[i:]
}

// New returns the distribution with P(first+i) = masses[i]. No mass may be negative.
func New(first int, masses []float64) Dist { return own(first, slices.Clone(masses)) }

// Point returns the distribution with all its mass at k.
func Point(k int) Dist { return own(k, []float64{1}) }

// own is New for a slice that no one else holds.
func own(first int, mass []float64) Dist {
	for len(mass) > 0 && mass[len(mass)-1] == 0 {
		mass = mass[:len(mass)-1]
	}
	for len(mass) > 0 && mass[0] == 0 {
		first, mass = first+1, mass[1:]
	}
	above := make([]float64, len(mass))
	sum := 0.0
	for i, p := range slices.Backward(mass) {
		sum += p
		above[i] = sum
	}
	return Dist{first, mass, above}
}

// Min returns the least value that has mass.
func (d Dist) Min() int { return d.first }

// Max returns the greatest value that has mass, or Min − 1 if none has.
func (d Dist) Max() int { return d.first + len(d.mass) - 1 }

// Masses returns P(Min), ..., P(Max) in a new slice.
func (d Dist) Masses() []float64 { return slices.Clone(d.mass) }

// Total returns the sum of the masses.
func (d Dist) Total() float64 { return d.Survival(math.MinInt) }

// Prob returns P(X = k).
func (d Dist) Prob(k int) float64 {
	if k < d.first || k > d.Max() {
		return 0
	}
	return d.mass[k-d.first]
}

// CDF returns P(X ≤ k), summed from the least value up.
func (d Dist) CDF(k int) float64 {
	sum := 0.0
	for i := d.first; i <= min(k, d.Max()); i++ {
		sum += d.mass[i-d.first]
	}
	return sum
}

// Survival returns P(X > k), summed from the greatest value down.
func (d Dist) Survival(k int) float64 {
	switch {
	case len(d.mass) == 0 || k >= d.Max():
		return 0
	case k < d.first:
		return d.above[0]
	}
	return d.above[k-d.first+1]
}

// Mean returns E[X].
func (d Dist) Mean() float64 { return d.Moment(1) }

// Moment returns E[Xⁿ].
func (d Dist) Moment(n int) float64 {
	sum := 0.0
	for i, p := range slices.Backward(d.mass) {
		for range n {
			p *= float64(d.first + i)
		}
		sum += p
	}
	return sum
}

// Variance returns E[(X − E[X])²].
func (d Dist) Variance() float64 {
	mean, sum := d.Shift(-d.first).Mean(), 0.0
	for i, p := range slices.Backward(d.mass) {
		sum += p * (float64(i) - mean) * (float64(i) - mean)
	}
	return sum
}

// Quantile returns the least k with P(X ≤ k) ≥ p, for p in (0, 1]. A sum that
// misses p by rounding alone counts as reaching it, so the 0.8-quantile of ten
// masses of 0.1 is the eighth value.
func (d Dist) Quantile(p float64) int {
	const rounding = 1e-12
	if p <= 0.5 {
		sum := 0.0
		for i, mass := range d.mass {
			if sum += mass; sum >= p*(1-rounding) {
				return d.first + i
			}
		}
		return d.Max()
	}
	// p itself is rounded, by up to a unit in its last place.
	allowed := (1-p)*(1+rounding) + min(1-p, 0x1p-53)
	i, _ := slices.BinarySearchFunc(d.above, allowed, func(above, allowed float64) int {
		if above > allowed {
			return -1
		}
		return 1
	})
	return d.first + max(i-1, 0)
}
