package phase

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// An Evaluator gives the figures of one [Law], and keeps the work that
// different points share. It is not safe for concurrent use.
type Evaluator struct {
	shift, mean, variance float64 // mean is without shift
	valid                 bool

	chain   chain
	start   []float64 // law of the first stage that is not skipped
	series  series
	squares squares
	rest    series // for the part of a tick that the squares leave
}

// Evaluator prepares l for evaluation at many points.
func (l Law) Evaluator() *Evaluator {
	e := new(Evaluator)
	e.Reset(l)
	return e
}

// Reset turns e, which may be the zero value, to another law. It keeps its
// memory, which saves time over many laws.
func (e *Evaluator) Reset(l Law) {
	e.shift, e.mean, e.variance, e.valid = l.Shift, Law{Stages: l.Stages}.Mean(), l.Variance(), true
	for _, s := range l.Stages {
		e.valid = e.valid && s.P >= 0 && s.P <= 1 && s.Rate > 0 && !math.IsInf(s.Rate, 1)
	}
	e.chain = newChain(l.Stages)
	e.start = e.chain.start()
	e.series.reset(e.chain, e.start)
	e.squares = squares{e.chain, e.squares.levels[:0]}
}

// Survival is [Law.Survival].
func (e *Evaluator) Survival(x float64) float64 {
	if x < e.shift && e.valid {
		return 1
	}
	// By Chernoff's bound at half the slowest rate, the tail here underflows.
	if e.valid && (x-e.shift)*e.chain.slowest/2 > float64(750+len(e.start)) {
		return 0
	}
	at := e.at(x - e.shift)
	return min(1, at.survival*math.Exp(at.logScale))
}

// Density is [Law.Density].
func (e *Evaluator) Density(x float64) float64 { return math.Exp(e.LogDensity(x)) }

// LogDensity is [Law.LogDensity].
func (e *Evaluator) LogDensity(x float64) float64 {
	at := e.at(x - e.shift)
	return math.Log(at.density) + at.logScale
}

// A point holds the survival function and the density, both over exp(logScale).
type point struct{ survival, density, logScale float64 }

// at evaluates the law without its shift.
func (e *Evaluator) at(t float64) point {
	ticks := t * e.chain.rate
	switch {
	case !e.valid || math.IsNaN(t):
		return point{survival: math.NaN(), density: math.NaN()}
	case t < 0 || len(e.start) == 0 || math.IsInf(ticks, 1):
		return point{}
	}
	// The series costs n for each tick, and the squares n³ for each doubling.
	if n := float64(len(e.start)); ticks <= 256+n*n {
		if at := e.series.at(ticks); at.survival > 1e-250 || ticks < 1 {
			return at
		}
	}
	whole, rest := math.Modf(ticks)
	state, logScale := e.squares.advance(e.start, whole)
	e.rest.reset(e.chain, state)
	at := e.rest.at(rest)
	at.logScale = logScale
	return at
}

// Quantile is [Law.Quantile].
func (e *Evaluator) Quantile(p float64) float64 {
	switch {
	case !e.valid || !(p >= 0 && p <= 1):
		return math.NaN()
	case p == 0 || e.at(0).survival <= 1-p:
		return e.shift
	case p == 1:
		return math.Inf(1)
	}
	// Newton's method on the logarithm of the tail, which is nearly straight,
	// inside a bracket that starts from Cantelli's inequality.
	target := math.Log1p(-p)
	low, high := 0.0, e.mean+math.Sqrt(e.variance*p/(1-p))
	t := min(e.guess(p), high)
	for range 200 {
		at := e.at(t)
		excess := math.Log(at.survival) + at.logScale - target
		if excess > 0 {
			low = t
		} else {
			high = t
		}
		step := excess * at.survival / at.density
		if math.Abs(step) <= 1e-8*t {
			return e.shift + t + step
		}
		if t += step; !(t > low && t < high) {
			t = (low + high) / 2
		}
		if high-low <= 1e-14*high {
			break
		}
	}
	return e.shift + t
}

// guess is Wilson and Hilferty's quantile of the gamma law with the same moments.
func (e *Evaluator) guess(p float64) float64 {
	v := min(e.variance/(e.mean*e.mean), 2) / 9
	root := max(0.1, 1-v+mathext.NormalQuantile(p)*math.Sqrt(v))
	return e.mean * root * root * root
}
