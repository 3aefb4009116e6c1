// Package phase is the law C(p, θ) of Chen, "End-to-End Delay Approximation in
// Packet-Switched Networks": a sum of independent stages, each of which is
// either skipped or exponential. The exponential, Erlang and hypoexponential
// laws and the wait in an M/M/1 queue are special cases.
//
// The paper's closed forms divide by differences of rates. This package only
// adds and multiplies probabilities, so tails keep their relative accuracy
// whether the rates are equal, close, or many powers of ten apart.
package phase

// A Stage takes an exponential time of the given Rate with probability P, and
// otherwise none.
type Stage struct {
	P    float64 // from 0 to 1
	Rate float64 // positive and finite
}

// A Law is that of Shift plus the times of all Stages. The zero value is
// always 0. If a stage is out of range, all but the moments are NaN.
//
// Each call of Survival, Density, LogDensity or Quantile starts afresh. For
// many points, use [Law.Evaluator].
type Law struct {
	Stages []Stage
	Shift  float64 // a fixed time, such as propagation
}

// Mean returns the mean.
func (l Law) Mean() float64 {
	mean := 0.0
	for _, s := range l.Stages {
		mean += s.P / s.Rate
	}
	return l.Shift + mean
}

// Variance returns the variance. Chen calls its square root the jitter.
func (l Law) Variance() float64 {
	variance := 0.0
	for _, s := range l.Stages {
		variance += s.P * (2 - s.P) / (s.Rate * s.Rate)
	}
	return variance
}

// Survival returns P(X > x).
func (l Law) Survival(x float64) float64 { return l.Evaluator().Survival(x) }

// Density returns the density at x. It leaves out the probability that all
// stages are skipped, which is an atom at Shift of 1 − Survival(Shift).
func (l Law) Density(x float64) float64 { return l.Evaluator().Density(x) }

// LogDensity returns the logarithm of Density, also where that underflows.
func (l Law) LogDensity(x float64) float64 { return l.Evaluator().LogDensity(x) }

// Quantile returns the least x ≥ Shift with P(X ≤ x) ≥ p, or NaN unless 0 ≤ p ≤ 1.
func (l Law) Quantile(p float64) float64 { return l.Evaluator().Quantile(p) }
