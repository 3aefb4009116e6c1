package times

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn/sojourn/scenarios"
)

// A simple law is not a mixture. Its values are comparable.
type simple interface {
	Moment(k int) float64
	support() (least, greatest float64)
	survival(x float64) float64
	excess(x float64) float64
	cumulant(s float64) float64
}

type constant scenarios.Constant

func (l constant) Moment(k int) float64        { return scenarios.Constant(l).Moment(k) }
func (l constant) support() (float64, float64) { return l.Value, l.Value }
func (l constant) excess(x float64) float64    { return max(0, l.Value-x) }
func (l constant) cumulant(s float64) float64  { return s * l.Value }

func (l constant) survival(x float64) float64 {
	if x < l.Value {
		return 1
	}
	return 0
}

type uniform struct{ scenarios.Uniform }

func (l uniform) support() (float64, float64) { return l.Min, l.Max }
func (l uniform) survival(x float64) float64  { return min(1, max(0, (l.Max-x)/(l.Max-l.Min))) }

func (l uniform) excess(x float64) float64 {
	above := l.survival(x)
	return max(0, l.Min-x) + above*above*(l.Max-l.Min)/2
}

func (l uniform) cumulant(s float64) float64 {
	half := math.Abs(s) * (l.Max - l.Min) / 2
	if square := half * half; half < 0.01 { // log(sinh(half)/half)
		return s*(l.Min+l.Max)/2 + square*(1.0/6-square*(1.0/180-square/2835))
	}
	return max(s*l.Min, s*l.Max) + math.Log(-math.Expm1(-2*half)/(2*half))
}

type erlang struct{ scenarios.Erlang }

func (l erlang) support() (float64, float64) { return 0, math.Inf(1) }
func (l erlang) survival(x float64) float64  { return l.stagesLeft(l.K, x) }

// stagesLeft returns the probability that k of the law's stages outlast x.
func (l erlang) stagesLeft(k int, x float64) float64 {
	scaled := max(0, x) * float64(l.K) / l.Mean
	if k == 1 {
		return math.Exp(-scaled)
	}
	return mathext.GammaIncRegComp(float64(k), scaled)
}

func (l erlang) excess(x float64) float64 {
	if l.K == 1 {
		return l.Mean * l.survival(x)
	}
	return max(0, l.Mean*l.stagesLeft(l.K+1, x)-x*l.survival(x))
}

func (l erlang) cumulant(s float64) float64 {
	return -float64(l.K) * math.Log1p(-min(1, s*l.Mean/float64(l.K)))
}

type lognormal struct{ scenarios.Lognormal }

func (l lognormal) support() (float64, float64) { return 0, math.Inf(1) }

func (l lognormal) normal() (mu, sigma float64) {
	variance := math.Log1p(l.SD * l.SD / (l.Mean * l.Mean))
	return math.Log(l.Mean) - variance/2, math.Sqrt(variance)
}

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

func (l lognormal) survival(x float64) float64 {
	mu, sigma := l.normal()
	return normalTail((math.Log(max(0, x)) - mu) / sigma)
}

func (l lognormal) excess(x float64) float64 {
	mu, sigma := l.normal()
	return max(0, l.Mean*normalTail((math.Log(x)-mu)/sigma-sigma)-x*l.survival(x))
}

// cumulant uses the trapezoidal rule, whose error for so smooth an integrand
// is below rounding. What lies under the first node counts as zero, which errs
// toward a looser bound.
func (l lognormal) cumulant(s float64) float64 {
	if s > 0 {
		return math.Inf(1)
	}
	const reach = 10
	mu, sigma := l.normal()
	step := 0.2 / max(1, sigma)
	return LogMean(int((2*reach+sigma)/step), func(i int) (float64, float64) {
		z := float64(i)*step - reach
		if i == 0 {
			return normalTail(-z - step), 0
		}
		return step * distuv.UnitNormal.Prob(z), s * math.Exp(mu+sigma*z)
	})
}

type pareto struct{ scenarios.Pareto }

func (l pareto) least() float64              { return l.Mean * (l.Shape - 1) / l.Shape }
func (l pareto) support() (float64, float64) { return l.least(), math.Inf(1) }
func (l pareto) survival(x float64) float64  { return math.Pow(l.least()/max(x, l.least()), l.Shape) }

func (l pareto) excess(x float64) float64 {
	from := max(x, l.least())
	return from - x + from*l.survival(from)/(l.Shape-1)
}

// cumulant writes X as least·(1 + exp(u))^(1/Shape), where u is logistic, and
// uses the trapezoidal rule in u as for the lognormal law.
func (l pareto) cumulant(s float64) float64 {
	if s > 0 {
		return math.Inf(1)
	}
	const step, first, last = 0.25, -40, 60
	return LogMean((last-first)/step, func(i int) (float64, float64) {
		odds := math.Exp(first + float64(i)*step)
		if i == 0 {
			return odds * math.Exp(step), s * l.least()
		}
		return step * odds / ((1 + odds) * (1 + odds)), s * l.least() * math.Pow(1+odds, 1/l.Shape)
	})
}
