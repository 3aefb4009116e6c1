package curve

import (
	"math"
	"slices"
)

// Min returns the lower of f and g at every x, such as the arrival curve of a
// flow that obeys two token buckets.
func Min(f, g Curve) Curve { return envelope(f, g, math.Min) }

// MinPlus returns the min-plus convolution: at x, the infimum of f(s) + g(x − s)
// over s from 0 to x. It is the service curve of two servers in tandem.
func MinPlus(f, g Curve) Curve {
	return convolve(f, g, math.Min, func(start Point) []Point { return []Point{{0, start.Y}} })
}

// MaxPlus returns the max-plus convolution: at x, the supremum of f(s) + g(x − s)
// over s from 0 to x. It joins two servers whose curves give the time in which
// they serve x packets.
func MaxPlus(f, g Curve) Curve {
	return convolve(f, g, math.Max, func(start Point) []Point { return []Point{{0, 0}, {start.X, 0}} })
}

// convolve takes the envelope of copies of each curve that start at the corners
// of the other, for the sum is linear in s between those. Up to its start a
// copy follows lead, which must not change the envelope.
func convolve(f, g Curve, pick func(a, b float64) float64, lead func(start Point) []Point) Curve {
	result := f.moved(g.corners()[0])
	for _, pair := range [][2]Curve{{f, g}, {g, f}} {
		for i, corner := range pair[0].corners() {
			moved := pair[1].moved(corner)
			if i > 0 {
				moved.points = append(lead(moved.points[0]), moved.points...)
			}
			result = envelope(result, moved, pick)
		}
	}
	return result
}

func (c Curve) moved(by Point) Curve {
	points, slope := c.Points()
	for i, p := range points {
		points[i] = Point{p.X + by.X, p.Y + by.Y}
	}
	return Curve{points, slope}
}

func envelope(f, g Curve, pick func(a, b float64) float64) Curve {
	var xs []float64
	for _, p := range slices.Concat(f.corners(), g.corners()) {
		xs = append(xs, p.X)
	}
	slices.Sort(xs)
	xs = slices.Compact(xs)

	c := Curve{slope: pick(f.slope, g.slope)}
	for i, x := range xs {
		c.add(Point{x, pick(f.At(x), g.At(x))})
		c.add(Point{x, pick(f.after(x), g.after(x))})
		next, closing := math.Inf(1), g.slope-f.slope
		gap := f.after(x) - g.after(x)
		if i+1 < len(xs) {
			next = xs[i+1]
			closing = (gap - (f.At(next) - g.At(next))) / (next - x)
		}
		if crossing := x + gap/closing; crossing > x && crossing < next {
			c.add(Point{crossing, f.At(crossing)})
		}
	}
	if last := c.points[len(c.points)-1]; c.straightTo(Point{last.X + max(1, last.X), last.Y + c.slope*max(1, last.X)}) {
		c.points = c.points[:len(c.points)-1]
	}
	return c
}

// add appends a point, and drops the last if that is then no corner.
func (c *Curve) add(p Point) {
	if n := len(c.points); n > 0 {
		if p.Y = max(p.Y, c.points[n-1].Y); p == c.points[n-1] {
			return
		}
		if c.straightTo(p) {
			c.points = c.points[:n-1]
		}
	}
	c.points = append(c.points, p)
}

// straightTo reports whether, to rounding, the last piece points at p.
func (c *Curve) straightTo(p Point) bool {
	n := len(c.points)
	if n < 2 {
		return false
	}
	a, b := c.points[n-2], c.points[n-1]
	first, second := (b.Y-a.Y)*(p.X-b.X), (p.Y-b.Y)*(b.X-a.X)
	return math.Abs(first-second) <= 1e-13*max(first, second)
}
