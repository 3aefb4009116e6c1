package continuous

import (
	"math"
	"testing"

	"github.com/sojourn/sojourn/results"
	sc "github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// At load 0.5 a million packets give means and tails to about 0.4%, and
// variances to about 1%. The tolerances are four of those, so these tests
// catch an error of a few percent.
const meanTolerance, varianceTolerance = 0.016, 0.04

func longRun(tail ...float64) tally.Plan {
	return tally.Plan{Seed: 1, Warmup: 1000, Length: 1_000_000, Tail: tail}
}

func variance(s tally.Sample) float64 { return s.Squares / s.Weight }

func TestMM1(t *testing.T) {
	r := run(t, scenario([]sc.Queue{{Name: "Q", Rate: 2}}, poisson("f", 1, sc.Exponential{Mean: 1}, "Q")), longRun(0, 1))
	wait, delay, occupancy := find(t, r, results.Wait, "f", "Q"), find(t, r, results.Delay, "f", ""), find(t, r, results.Occupancy, "", "Q")
	near(t, "packets", delay.Weight, 1e6, 0)
	near(t, "mean wait", wait.Mean, 0.5, meanTolerance)
	near(t, "variance of wait", variance(wait), 0.75, varianceTolerance)
	near(t, "P(wait > 0)", wait.Above[0]/wait.Weight, 0.5, meanTolerance)
	near(t, "P(wait = 0)", wait.Bins[0]/wait.Weight, 0.5, meanTolerance)
	near(t, "mean delay", delay.Mean, 1, meanTolerance)
	near(t, "P(delay > 1)", delay.Above[1]/delay.Weight, math.Exp(-1), meanTolerance)
	near(t, "mean occupancy", occupancy.Mean, 1, meanTolerance)
	near(t, "variance of occupancy", variance(occupancy), 2, varianceTolerance)
	near(t, "P(occupancy = 2)", occupancy.Bins[2]/occupancy.Weight, 0.125, meanTolerance)
	near(t, "utilization", find(t, r, results.Utilization, "", "Q").Mean, 0.5, meanTolerance)
}

func TestMD1(t *testing.T) {
	r := run(t, scenario([]sc.Queue{{Name: "Q"}}, poisson("f", 0.5, nil, "Q")), longRun(1))
	wait, delay := find(t, r, results.Wait, "", "Q"), find(t, r, results.Delay, "", "Q")
	near(t, "mean wait", wait.Mean, 0.5, meanTolerance)
	near(t, "variance of wait", variance(wait), 0.25+1.0/3, varianceTolerance)
	near(t, "P(wait > 1)", wait.Above[0]/wait.Weight, 1-0.5*math.Exp(0.5), meanTolerance)
	near(t, "P(delay > 1)", delay.Above[0]/delay.Weight, 0.5, meanTolerance)
	near(t, "least delay", delay.Min, 1, 0)
}

// Redrawn lengths, or exponential servers, make a Jackson network, here with a cycle.
func TestJacksonNetwork(t *testing.T) {
	length := sc.Exponential{Mean: 1}
	s := scenario([]sc.Queue{{Name: "A", Propagation: 3}, {Name: "B"}, {Name: "C", Service: sc.Exponential{Mean: 2}}},
		poisson("f", 0.2, length, "A", "B", "C"), poisson("g", 0.3, length, "B", "A"))
	s.Lengths = sc.Redrawn
	r := run(t, s, longRun())
	near(t, "delay of f", find(t, r, results.Delay, "f", "").Mean, 2+3+2+2/0.6, meanTolerance)
	near(t, "delay of g", find(t, r, results.Delay, "g", "").Mean, 2+2+3, meanTolerance)
	near(t, "occupancy of g at A", find(t, r, results.Occupancy, "g", "A").Mean, 0.6, meanTolerance)
}

// M/M/1/3 at load 2 has occupancy n with probability 2ⁿ/15.
func TestOverloadedBuffer(t *testing.T) {
	r := run(t, scenario([]sc.Queue{{Name: "Q", Buffer: 3}}, poisson("f", 2, sc.Exponential{Mean: 1}, "Q")), longRun())
	loss := find(t, r, results.Loss, "f", "")
	near(t, "packets offered", loss.Weight, 1e6, 0)
	near(t, "loss", loss.Mean, 8.0/15, meanTolerance)
	near(t, "mean occupancy", find(t, r, results.Occupancy, "", "Q").Mean, 34.0/15, meanTolerance)
}

// Cobham's formula: the residual work is 0.5, over (1 − ρ above)(1 − ρ down to here).
func TestPriorityWaits(t *testing.T) {
	low, high := poisson("low", 0.25, sc.Exponential{Mean: 1}, "Q"), poisson("high", 0.25, sc.Exponential{Mean: 1}, "Q")
	low.Priority, high.Priority = math.MaxInt, math.MinInt
	r := run(t, scenario([]sc.Queue{{Name: "Q", Discipline: sc.Priority}}, low, high), longRun())
	near(t, "wait of high", find(t, r, results.Wait, "high", "Q").Mean, 0.5/0.75, meanTolerance)
	near(t, "wait of low", find(t, r, results.Wait, "low", "Q").Mean, 0.5/0.75/0.5, 2*meanTolerance)
}
