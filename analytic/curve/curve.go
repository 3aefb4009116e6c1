// Package curve is the algebra of deterministic network calculus on piecewise
// linear curves: min-plus and max-plus convolution, and the deviations that
// bound delay and backlog. See Jiang, "Network Calculus and Queueing Theory:
// Two Sides of One Coin", section 3.
package curve

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// A Point is a corner of a curve.
type Point struct{ X, Y float64 }

// A Curve is a piecewise linear function of x ≥ 0 that is never negative and
// never falls. At a jump it has the lower value. The zero value is 0 everywhere.
type Curve struct {
	points []Point
	slope  float64 // after the last point
}

// New returns the curve that joins the points and goes on with the given
// slope. The first point must have X = 0; two with the same X make a jump.
func New(points []Point, slope float64) (Curve, error) {
	if len(points) == 0 || points[0].X != 0 {
		return Curve{}, errors.New("a curve must start with a point at x = 0")
	}
	var last Point
	for _, p := range points {
		if !(p.X >= last.X && p.Y >= last.Y) || math.IsInf(p.X+p.Y, 0) {
			return Curve{}, fmt.Errorf("a curve cannot go from %v to %v: points must be finite and never decrease", last, p)
		}
		last = p
	}
	if !(slope >= 0) || math.IsInf(slope, 0) {
		return Curve{}, fmt.Errorf("a curve's last slope must be finite and not negative, not %v", slope)
	}
	return Curve{slices.Clone(points), slope}, nil
}

// TokenBucket returns the arrival curve that is 0 at 0 and burst + rate·x
// after it. Both must be finite and not negative.
func TokenBucket(burst, rate float64) Curve { return Curve{[]Point{{0, 0}, {0, burst}}, rate} }

// RateLatency returns the service curve rate·max(0, x − latency). Both must be
// finite and not negative.
func RateLatency(rate, latency float64) Curve { return Curve{[]Point{{0, 0}, {latency, 0}}, rate} }

// Points returns the corners of c in a new slice, and the slope after the last.
func (c Curve) Points() (points []Point, slope float64) { return slices.Clone(c.corners()), c.slope }

func (c Curve) corners() []Point {
	if c.points == nil {
		return []Point{{}}
	}
	return c.points
}

// At returns c(x), and c(0) for a negative x.
func (c Curve) At(x float64) float64 {
	return c.height(x, func(p Point) bool { return p.X >= x })
}

// after returns the limit of c from the right of x.
func (c Curve) after(x float64) float64 {
	return c.height(x, func(p Point) bool { return p.X > x })
}

// height evaluates at x the piece that ends at the first corner that is past.
func (c Curve) height(x float64, past func(Point) bool) float64 {
	points := c.corners()
	i := sort.Search(len(points), func(i int) bool { return past(points[i]) })
	switch {
	case i == 0:
		return points[0].Y
	case i == len(points) && c.slope == 0:
		return points[i-1].Y
	case i == len(points):
		return points[i-1].Y + c.slope*(x-points[i-1].X)
	}
	return between(x, points[i-1].X, points[i].X, points[i-1].Y, points[i].Y)
}

// between interpolates, and is exact at both ends.
func between(x, x0, x1, y0, y1 float64) float64 {
	if x == x1 {
		return y1
	}
	return min(y1, y0+(y1-y0)*(x-x0)/(x1-x0))
}

// reach returns where c is at y on the piece that ends at the first corner
// that is past, or +Inf if c stays flat before it.
func (c Curve) reach(y float64, past func(Point) bool) float64 {
	points := c.corners()
	i := sort.Search(len(points), func(i int) bool { return past(points[i]) })
	switch {
	case i == 0:
		return 0
	case i == len(points) && c.slope == 0:
		return math.Inf(1)
	case i == len(points):
		return points[i-1].X + (y-points[i-1].Y)/c.slope
	}
	return between(y, points[i-1].Y, points[i].Y, points[i-1].X, points[i].X)
}

// VerticalDeviation returns the most by which arrival exceeds service: the
// bound on the backlog. It is at least 0, and may be +Inf.
func VerticalDeviation(arrival, service Curve) float64 {
	if arrival.slope > service.slope {
		return math.Inf(1)
	}
	most := 0.0
	for _, p := range slices.Concat(arrival.corners(), service.corners()) {
		most = max(most, arrival.At(p.X)-service.At(p.X), arrival.after(p.X)-service.after(p.X))
	}
	return most
}

// HorizontalDeviation returns the most by which service lags behind arrival:
// the bound on the delay. It is at least 0, and may be +Inf.
func HorizontalDeviation(arrival, service Curve) float64 {
	if arrival.slope > service.slope {
		return math.Inf(1)
	}
	most := 0.0
	for _, corner := range slices.Concat(arrival.corners(), service.corners()) {
		y := corner.Y
		for _, past := range []func(Point) bool{
			func(p Point) bool { return p.Y >= y },
			func(p Point) bool { return p.Y > y },
		} {
			if arrived := arrival.reach(y, past); !math.IsInf(arrived, 1) {
				most = max(most, service.reach(y, past)-arrived)
			}
		}
	}
	return most
}
