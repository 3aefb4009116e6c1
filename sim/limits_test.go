package sim_test

import (
	"testing"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/sim"
)

// In M/D/1 a share of 1 − load of the packets do not wait, and have just the least delay.
func TestTailAtTheLeastDelay(t *testing.T) {
	s := oneQueue(t, "interarrival: {dist: exponential, rate: 5}, length: {dist: constant, value: 0.1}")
	s.Queues[0].Propagation = 0.2
	for _, tail := range [][]float64{nil, {0.3}} {
		e := simulate(t, s, sim.Options{Length: 1000, Tail: tail})
		f, _ := e.Estimate(results.Key{Series: results.Series{Quantity: results.Delay}, Stat: results.CCDF, At: 0.3})
		if f.Value < 0.45 || f.Value > 0.55 {
			t.Errorf("with --tail %v, P(delay > 0.3) is %+v, not 0.5", tail, f)
		}
	}
}

// Equal batches that seldom meet give a very steady mean, which says little of the tail.
func TestUnseenTailKeepsTheRuleOfThree(t *testing.T) {
	for seed := range uint64(5) {
		e := simulate(t, oneQueue(t, "batch: {dist: bernoulli, p: 2e-4, size: 7}"), sim.Options{Length: 1e5, Seed: seed})
		if f, _ := e.Estimate(wait(results.CCDF, 30)); f.High < 3/float64(e.Totals().Arrived) {
			t.Errorf("%d packets give %+v", e.Totals().Arrived, f)
		}
	}
}
