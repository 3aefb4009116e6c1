package discrete

import (
	"math"

	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// Shift returns the distribution of X + by.
func (d Dist) Shift(by int) Dist { return Dist{d.first + by, d.mass, d.above} }

// Negate returns the distribution of −X.
func (d Dist) Negate() Dist {
	mass := make([]float64, len(d.mass))
	for i, p := range d.mass {
		mass[len(mass)-1-i] = p
	}
	return own(-d.Max(), mass)
}

// Sweep returns the distribution of max(X, floor).
func (d Dist) Sweep(floor int) Dist {
	if floor <= d.first {
		return d
	}
	mass := []float64{d.CDF(floor)}
	if floor < d.Max() {
		mass = append(mass, d.mass[floor-d.first+1:]...)
	}
	return own(floor, mass)
}

// Truncate returns the distribution of min(X, ceiling).
func (d Dist) Truncate(ceiling int) Dist {
	if ceiling >= d.Max() {
		return d
	}
	kept := d.mass[:max(ceiling-d.first, 0)]
	return own(ceiling-len(kept), append(kept[:len(kept):len(kept)], d.Survival(ceiling-1)))
}

// Normalize returns d scaled so that its masses sum to 1.
func (d Dist) Normalize() Dist {
	mass, total := d.Masses(), d.Total()
	for i := range mass {
		mass[i] /= total
	}
	return own(d.first, mass)
}

// Convolve returns the distribution of the sum of independent variables.
func Convolve(terms ...Dist) Dist {
	first, mass := 0, []float64{1}
	for _, d := range terms {
		first, mass = first+d.first, vec.Convolve(mass, d.mass)
	}
	return own(first, mass)
}

// Mix returns the distribution that is parts[i] with probability weights[i].
// It panics if their lengths differ.
func Mix(weights []float64, parts []Dist) Dist {
	if len(weights) != len(parts) {
		panic("discrete: Mix needs one weight for each part")
	}
	first, last := span(parts...)
	mass := make([]float64, last-first+1)
	for i, d := range parts {
		if len(d.mass) > 0 {
			vec.AddScaled(mass[d.first-first:][:len(d.mass)], weights[i], d.mass)
		}
	}
	return own(first, mass)
}

// MaxDistance returns the largest difference between the masses of a and b.
func MaxDistance(a, b Dist) float64 { return largestGap(a, b, Dist.Prob) }

// KolmogorovDistance returns the largest difference between the tails of a and b.
func KolmogorovDistance(a, b Dist) float64 { return largestGap(a, b, Dist.Survival) }

// TotalVariation returns the largest difference between the probabilities that
// a and b give to any set.
func TotalVariation(a, b Dist) float64 {
	first, last := span(a, b)
	sum := 0.0
	for k := last; k >= first; k-- {
		sum += math.Abs(a.Prob(k) - b.Prob(k))
	}
	return sum / 2
}

func largestGap(a, b Dist, figure func(Dist, int) float64) float64 {
	first, last := span(a, b)
	gap := 0.0
	for k := first; k <= last; k++ {
		gap = max(gap, math.Abs(figure(a, k)-figure(b, k)))
	}
	return gap
}

// span returns the least range that holds all the mass; without any, it is empty.
func span(dists ...Dist) (first, last int) {
	first, last = 0, -1
	for _, d := range dists {
		switch {
		case len(d.mass) == 0:
		case last < first:
			first, last = d.first, d.Max()
		default:
			first, last = min(first, d.first), max(last, d.Max())
		}
	}
	return first, last
}
