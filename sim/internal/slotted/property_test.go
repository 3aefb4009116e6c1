package slotted

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// drawBatch returns a source whose rate is about the one given, which is below 1.
func drawBatch(t *rapid.T, rate float64) scenarios.Batch {
	counts := make([]int, int(7/rate))
	counts[0], counts[len(counts)/2] = 5, 2
	return rapid.SampledFrom([]scenarios.Batch{
		poisson(rate),
		scenarios.Geometric{Ratio: rate / (1 + rate)},
		scenarios.Bernoulli{P: rate / 11, Size: 11},
		scenarios.OnOff{MeanOn: 20, MeanOff: 60, Batch: poisson(4 * rate)},
		scenarios.CountTrace{Counts: counts},
	}).Draw(t, "batch")
}

// drawNetwork returns a network in which every load is below 1, or little above.
func drawNetwork(t *rapid.T, disciplines []scenarios.Discipline, cycles bool) *scenarios.Scenario {
	s := &scenarios.Scenario{Ties: rapid.SampledFrom([]scenarios.Ties{scenarios.Listed, scenarios.Listed, scenarios.Random}).Draw(t, "ties")}
	tandem := rapid.IntRange(0, 3).Draw(t, "shape") == 0
	var names []string
	for q := range rapid.IntRange(1, 6).Draw(t, "queues") {
		names = append(names, fmt.Sprint("q", q))
		s.Queues = append(s.Queues, scenarios.Queue{Name: names[q], Discipline: scenarios.FTG})
		if !tandem {
			s.Queues[q].Discipline = rapid.SampledFrom(disciplines).Draw(t, "discipline")
		}
	}
	s.Queues = rapid.Permutation(s.Queues).Draw(t, "order")
	sharing := map[string]float64{}
	for f := range rapid.IntRange(1, 7).Draw(t, "flows") {
		path := rapid.SliceOfNDistinct(rapid.SampledFrom(names), 1, len(names), rapid.ID).Draw(t, "path")
		switch {
		case tandem:
			path = names[slices.Index(names, slices.Min(path)) : slices.Index(names, slices.Max(path))+1]
		case !cycles:
			slices.Sort(path)
		}
		for _, name := range path {
			sharing[name]++
		}
		s.Flows = append(s.Flows, scenarios.Flow{Name: fmt.Sprint("f", f), Path: path, Priority: rapid.IntRange(0, 2).Draw(t, "priority")})
	}
	for i := range s.Flows {
		rate := rapid.SampledFrom([]float64{0.9, 0.98, 0.6, 0.02}).Draw(t, "load")
		share := 1.0
		for _, name := range s.Flows[i].Path {
			share = max(share, sharing[name])
		}
		s.Flows[i].Batch = drawBatch(t, rate/share)
	}
	return s
}

func drawBuffers(t *rapid.T, s *scenarios.Scenario) {
	for q := range s.Queues {
		s.Queues[q].Buffer = rapid.SampledFrom([]int{0, 3, 1, 20}).Draw(t, "buffer")
	}
}

func drawPlan(t *rapid.T) tally.Plan {
	return tally.Plan{
		Seed:   rapid.Uint64().Draw(t, "seed"),
		Warmup: rapid.SampledFrom([]int64{300, 0, 1, 2500}).Draw(t, "warmup"),
		Length: rapid.SampledFrom([]int64{5000, 1001, 64, 1}).Draw(t, "length"),
	}
}

func TestNoPacketGoesMissing(t *testing.T) {
	all := []scenarios.Discipline{scenarios.FIFO, scenarios.LIFO, scenarios.FTG, scenarios.NTG, scenarios.Priority}
	rapid.Check(t, func(rt *rapid.T) {
		s, plan := drawNetwork(rt, all, true), drawPlan(rt)
		drawBuffers(rt, s)
		var services int64
		plan.Observe = func(v tally.Visit) {
			if !v.Lost {
				services++
			}
		}
		run := mustRun(t, s, plan)
		if run.Arrived != run.Delivered+run.Lost+run.Inside || run.Hops != services {
			rt.Fatalf("%d arrived, %d delivered, %d lost, %d inside; %d hops, %d seen",
				run.Arrived, run.Delivered, run.Lost, run.Inside, run.Hops, services)
		}
		unexplained := map[string]float64{}
		for _, sample := range run.Samples {
			if sample.Quantity == results.Occupancy && sample.Flow == "" {
				unexplained[sample.Queue] += sample.Mean
			} else if sample.Quantity == results.Occupancy {
				unexplained[sample.Queue] -= sample.Mean
			}
		}
		for queue, rest := range unexplained {
			if math.Abs(rest) > 1e-9 {
				rt.Fatalf("the flows' occupancies at %s miss the whole by %g", queue, rest)
			}
		}
	})
}
