package scenarios

import "math"

// A Law is the distribution of a time or a length on the continuous clock.
type Law interface {
	// Moment returns E[Xᵏ] for k ≥ 1, or +Inf if it does not exist.
	Moment(k int) float64
	isLaw()
}

// Constant is always Value.
type Constant struct{ Value float64 }

// Exponential is the exponential law.
type Exponential struct{ Mean float64 }

// Uniform is uniform between Min and Max.
type Uniform struct{ Min, Max float64 }

// Erlang is the sum of K exponentials, with Mean in all.
type Erlang struct {
	K    int
	Mean float64
}

// Hyperexponential is exponential of mean Means[i] with probability P[i].
type Hyperexponential struct{ P, Means []float64 }

// Discrete is Values[i] with probability P[i].
type Discrete struct{ Values, P []float64 }

// Lognormal is the lognormal law whose own mean and standard deviation are Mean and SD.
type Lognormal struct{ Mean, SD float64 }

// Pareto has P(X > x) = (m/x)^Shape from m = Mean·(Shape−1)/Shape up.
type Pareto struct{ Shape, Mean float64 }

func (Constant) isLaw()         {}
func (Exponential) isLaw()      {}
func (Uniform) isLaw()          {}
func (Erlang) isLaw()           {}
func (Hyperexponential) isLaw() {}
func (Discrete) isLaw()         {}
func (Lognormal) isLaw()        {}
func (Pareto) isLaw()           {}

func power(x float64, k int) float64 { return math.Pow(x, float64(k)) }

// Moment implements [Law].
func (l Constant) Moment(k int) float64 { return power(l.Value, k) }

// Moment implements [Law].
func (l Exponential) Moment(k int) float64 { return Erlang{K: 1, Mean: l.Mean}.Moment(k) }

// Moment implements [Law].
func (l Uniform) Moment(k int) float64 {
	sum := 0.0
	for i := 0; i <= k; i++ {
		sum += power(l.Min, i) * power(l.Max, k-i)
	}
	return sum / float64(k+1)
}

// Moment implements [Law].
func (l Erlang) Moment(k int) float64 {
	moment := 1.0
	for i := range k {
		moment *= l.Mean * (float64(l.K+i) / float64(l.K))
	}
	return moment
}

// Moment implements [Law].
func (l Hyperexponential) Moment(k int) float64 {
	sum := 0.0
	for i, p := range l.P {
		sum += p * Exponential{Mean: l.Means[i]}.Moment(k)
	}
	return sum
}

// Moment implements [Law].
func (l Discrete) Moment(k int) float64 {
	sum := 0.0
	for i, p := range l.P {
		sum += p * power(l.Values[i], k)
	}
	return sum
}

// Moment implements [Law].
func (l Lognormal) Moment(k int) float64 {
	return power(l.Mean, k) * power(1+power(l.SD/l.Mean, 2), k*(k-1)/2)
}

// Moment implements [Law].
func (l Pareto) Moment(k int) float64 {
	if l.Shape <= float64(k) {
		return math.Inf(1)
	}
	return power(l.Mean*(l.Shape-1)/l.Shape, k) * l.Shape / (l.Shape - float64(k))
}
