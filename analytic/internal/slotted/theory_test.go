package slotted_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sojourn/sojourn/analytic"
	"github.com/sojourn/sojourn/analytic/internal/solved"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// With batches of two the backlog is a walk with steps of ±1, so P(k) is
// proportional to rᵏ for k below the buffer, and a packet is lost only at the top.
func TestFiniteBufferIsARandomWalk(t *testing.T) {
	for _, p := range []float64{0.3, 0.5, 0.8} {
		for _, buffer := range []int{1, 2, 7, 200} {
			network := line(scenarios.Bernoulli{P: p, Size: 2}, nil)
			network.Queues[0].Buffer = buffer
			r, total := p/(1-p), 0.0
			for k := range buffer {
				total += math.Pow(r, float64(k))
			}
			loss := math.Pow(r, float64(buffer-1)) / total / 2
			s, what := solved.Solve(t, network), fmt.Sprint("p ", p, ", buffer ", buffer)
			solved.Near(t, what+": loss", s.From("single-queue", results.Exact, results.Series{Quantity: results.Loss}).Mean(), loss, 1e-10)
			busy := s.From("single-queue", results.Exact, results.Series{Quantity: results.Utilization, Queue: "Q1"})
			solved.Near(t, what+": utilization", busy.Mean(), 2*p*(1-loss), 1e-10)
		}
	}
}

func TestFarTailKeepsItsDigits(t *testing.T) {
	// A packet waits for the backlog, which is k or more with probability rᵏ, and half the time for its companion.
	s, r := solved.Solve(t, line(scenarios.Bernoulli{P: 0.3, Size: 2}, nil)), 3.0/7
	solved.Near(t, "P(wait > 250)", s.From("single-queue", results.Exact, wait("class0", "Q1")).CCDF(250), math.Pow(r, 250)*(1+r)/2, 1e-10)
}

func TestTies(t *testing.T) {
	// Two flows of single packets leave a mean backlog of pq/(1−p−q).
	const p, q, backlog = 0.2, 0.5, 0.2 * 0.5 / 0.3
	network := line(scenarios.Bernoulli{P: p}, scenarios.Bernoulli{P: q})
	for ties, want := range map[scenarios.Ties][2]float64{scenarios.Listed: {0, p}, scenarios.Random: {q / 2, p / 2}} {
		network.Ties = ties
		s := solved.Solve(t, network)
		for i, flow := range []string{"class0", "class1"} {
			holds(t, s, "single-queue", wait(flow, "Q1"), results.Mean, backlog+want[i], 14)
		}
	}
	network.Queues[0].Discipline, network.Flows[0].Priority = scenarios.Priority, 1
	s := solved.Solve(t, network)
	holds(t, s, "single-queue", delay("class1", "Q1"), results.Mean, 1, 14)
	holds(t, s, "single-queue", wait("class0", "Q1"), results.Mean, backlog/p, 14)
}

func TestQueuesWithoutCrossTrafficAddNoWait(t *testing.T) {
	s := solved.Solve(t, line(upToTwo, upToTwo, nil, upToTwo, nil))
	holds(t, s, "joint", wait("class0", "Q3"), results.Variance, 0.71954434, 8)
	holds(t, s, "joint", delay("class0", "Q2"), results.Mean, 1, 14)
	holds(t, s, "joint", delay("class0", ""), results.Mean, 0.64166667+0.42905418+4, 8)
}

func TestSourcesInStepAreRefused(t *testing.T) {
	everyOther := scenarios.OnOff{MeanOn: 1, MeanOff: 1, Batch: scenarios.Bernoulli{P: 0.6}}
	solved.Solve(t, line(everyOther, everyOther)).Declines("single-queue", "keep step")
	solved.Solve(t, line(everyOther, nil, everyOther)).Declines("joint", "keep step")
}

func TestDepartureGaps(t *testing.T) {
	laws, err := analytic.DepartureGaps(t.Context(), evenLine(3, geom), "class0")
	if err != nil || len(laws) != 3 {
		t.Fatal(laws, err)
	}
	for _, gaps := range laws {
		// Queues neither make nor lose batches.
		solved.Near(t, "mean gap", gaps.Mean(), 1/geom.Ratio, 1e-7)
	}
	// A gap of one slot follows a batch of one, with no cross packet in its
	// slot, if the next comes at once or the backlog lets it catch up.
	q, quiet := geom.Ratio, 1-geom.Ratio
	if p, least := laws[0].Prob(1), quiet*quiet*q; p <= least || p >= quiet*quiet {
		t.Errorf("P(gap = 1) = %v, want it between %v and %v", p, least, quiet*quiet)
	}

	// Single packets pass through an empty line as they came.
	laws, err = analytic.DepartureGaps(t.Context(), line(scenarios.Bernoulli{P: 0.25}, nil, nil), "class0")
	if err != nil {
		t.Fatal(err)
	}
	solved.Near(t, "P(gap = 3)", laws[1].Prob(3), 0.75*0.75*0.25, 1e-9)

	if _, err := analytic.DepartureGaps(t.Context(), tree(3, binary, upToTwo), "f1"); err == nil {
		t.Error("a tree has gaps")
	}
}

// A source that all but never switches gives the mixture of two steady states.
func TestSlowSourceMixesTwoQueues(t *testing.T) {
	network := line(scenarios.OnOff{MeanOn: 3e11, MeanOff: 1e11, Batch: scenarios.Poisson{Mean: 0.5}}, scenarios.Poisson{Mean: 0.3})
	mean := func(load float64) float64 { return load + load*load/(2*(1-load)) }
	holds(t, solved.Solve(t, network), "single-queue", occupancy("", "Q1"), results.Mean, 0.75*mean(0.8)+0.25*mean(0.3), 9)
}

// With two packets in each on slot the backlog is a correlated walk, whose mean is known.
func TestOnOffRangesHoldAtExtremes(t *testing.T) {
	for _, on := range []float64{1, 4, 1024, 1 << 20, 1 << 30} {
		for _, off := range []float64{16 * on, 1.25 * on, 1.0001 * on} {
			s := solved.Solve(t, line(scenarios.OnOff{MeanOn: on, MeanOff: off, Batch: scenarios.Bernoulli{P: 1, Size: 2}}, nil))
			want := on / (on + off) * (2 + (2*on*off-on-off)/(off-on))
			if row := s.From("single-queue", results.Exact, occupancy("", "Q1")).Row(results.Mean, 0); !(row.Low <= want && want <= row.High) {
				t.Errorf("on %v, off %v: %v does not hold %v", on, off, row.Figure, want)
			}
		}
	}
}

func TestAlgorithm1KeepsFallingInTheFarTail(t *testing.T) {
	second := solved.Solve(t, evenLine(2, upToTwo)).From("algorithm-1", results.Approximation, wait("class0", "Q2"))
	solved.Near(t, "fall from 100 to 101", second.CCDF(101)/second.CCDF(100), second.CCDF(11)/second.CCDF(10), 0.01)
}
