package ladder

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// MD1 is an M/D/1 queue whose service takes one unit of time.
type MD1 struct {
	load float64
	// Waiting counts the packets not yet in service. Seen once in each service
	// time, it is a walk whose step is a Poisson number less one (Crommelin).
	Waiting *Max
}

// poissonTerms is enough for any mean below 1: 1/40! is 1e-48.
const poissonTerms = 40

func poisson(mean float64) []float64 {
	p := make([]float64, poissonTerms)
	p[0] = math.Exp(-mean)
	for k := 1; k < len(p); k++ {
		p[k] = p[k-1] * mean / float64(k)
	}
	return p
}

// NewMD1 solves the queue at a load between 0 and 1.
func NewMD1(load float64) MD1 {
	arrivals, heights := poisson(load), make([]float64, poissonTerms)
	for k := 1; k < len(heights); k++ {
		heights[k] = floats.Sum(arrivals[k+1:]) / arrivals[0]
	}
	return MD1{load, New(heights, 400)}
}

// Occupancy returns the probability of more than k packets in all.
func (q MD1) Occupancy(k int) float64 {
	if k == 0 {
		return q.load
	}
	_, tail := q.Waiting.Survival(k - 1)
	return tail
}

// Wait returns P(wait > t). It is the formula of Franx, "A Simple Solution for
// the M/D/c Waiting Time Distribution", whose terms, unlike Erlang's, are positive.
func (q MD1) Wait(t float64) float64 {
	if t < 0 {
		return 1
	}
	whole, part := math.Modf(min(t, 1e18))
	sum := 0.0
	for j, p := range poisson(q.load * (1 - part)) {
		_, tail := q.Waiting.Survival(int(whole) - j)
		sum += p * tail
	}
	return sum
}
