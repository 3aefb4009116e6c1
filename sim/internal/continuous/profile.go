package continuous

import (
	"math"
	"slices"

	"github.com/sojourn/sojourn/scenarios"
)

// A profile holds the sizes of a law that the clock and the histograms must suit.
type profile struct {
	mean float64
	// typical is the smallest size at which the law has much to show.
	typical float64
	// top is a value that ordinary runs reach, and reach one passed about once in 10¹² draws.
	top, reach float64
	// A law on finitely many values has atoms. The smallest is least, and
	// unit, if it is not zero, divides them all.
	atoms       bool
	least, unit float64
}

func profileOf(law scenarios.Law) profile {
	mean := law.Moment(1)
	p := profile{mean: mean, typical: mean, top: 64 * mean, reach: 64 * mean}
	switch l := law.(type) {
	case scenarios.Constant:
		return atomProfile([]float64{l.Value}, l.Value)
	case scenarios.Discrete:
		return atomProfile(possible(l.Values, l.P), mean)
	case scenarios.Uniform:
		if l.Min == l.Max {
			return atomProfile([]float64{l.Min}, l.Min)
		}
		p.top, p.reach = l.Max, l.Max
	case scenarios.Hyperexponential:
		means := possible(l.Means, l.P)
		p.typical, p.reach = slices.Min(means), 64*slices.Max(means)
	case scenarios.Lognormal:
		if l.SD == 0 {
			return atomProfile([]float64{l.Mean}, l.Mean)
		}
		median, sigma := lognormalShape(l)
		p.typical, p.reach = median, median*math.Exp(7*sigma)
	case scenarios.Pareto:
		p.typical = paretoMinimum(l)
		p.reach = p.typical * math.Pow(1e12, 1/l.Shape)
	}
	return p
}

func atomProfile(atoms []float64, mean float64) profile {
	top := slices.Max(atoms)
	p := profile{mean: mean, typical: top, top: top, reach: top, atoms: true, least: slices.Min(atoms)}
	for _, x := range atoms {
		if x > 0 {
			p.typical = min(p.typical, x)
		}
	}
	if unit, all := commonUnit(atoms, p.typical/fine); all {
		p.unit = unit
	}
	return p
}

// over returns the profile of the time that a length takes at a rate. Least stays a length.
func (p profile) over(rate float64) profile {
	for _, x := range [...]*float64{&p.mean, &p.typical, &p.top, &p.reach, &p.unit} {
		*x /= rate
	}
	return p
}

// possible returns the values whose probability is not zero.
func possible(values, p []float64) []float64 {
	var kept []float64
	for i, v := range values {
		if p[i] > 0 {
			kept = append(kept, v)
		}
	}
	return kept
}

func lognormalShape(l scenarios.Lognormal) (median, sigma float64) {
	variance := math.Log1p(l.SD / l.Mean * (l.SD / l.Mean))
	return l.Mean * math.Exp(-variance/2), math.Sqrt(variance)
}

func paretoMinimum(l scenarios.Pareto) float64 { return l.Mean * (l.Shape - 1) / l.Shape }
