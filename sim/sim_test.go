package sim_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim"
)

func ExampleSimulate() {
	s, err := scenarios.Load("tandem-geom")
	if err != nil {
		log.Fatal(err)
	}
	runs, err := sim.Simulate(context.Background(), s, sim.Options{Length: 1e5})
	if err != nil {
		log.Fatal(err)
	}
	wait, _ := runs.Estimate(results.Key{Series: results.Series{Quantity: results.Wait, Flow: "class0"}, Stat: results.Mean})
	fmt.Printf("class0 waits about %.0f slots in all\n", wait.Value)
	// Output: class0 waits about 7 slots in all
}

// oneQueue has the flow f, with these keys.
func oneQueue(t *testing.T, keys string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte("queues: [{name: Q}]\nflows: [{name: f, path: [Q], "+keys+"}]"))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func simulate(t *testing.T, s *scenarios.Scenario, opts sim.Options) *sim.Ensemble {
	t.Helper()
	e, err := sim.Simulate(t.Context(), s, opts)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func wait(stat results.Stat, at float64) results.Key {
	return results.Key{Series: results.Series{Quantity: results.Wait, Flow: "f"}, Stat: stat, At: at}
}

func expectNote(t *testing.T, e *sim.Ensemble, text string) {
	t.Helper()
	if !slices.ContainsFunc(e.Notes(), func(n results.Note) bool { return strings.Contains(n.Text, text) }) {
		t.Errorf("no %q among %v", text, e.Notes())
	}
}

const (
	poisson     = "batch: {dist: poisson, mean: 0.8}"
	rareLongJob = "interarrival: {dist: exponential, rate: 0.5}, length: {dist: discrete, values: [1, 1000], p: [0.9999, 0.0001]}"
)

func TestWorkersChangeNothing(t *testing.T) {
	s := oneQueue(t, poisson)
	one, many := simulate(t, s, sim.Options{Length: 3000, Workers: 1}), simulate(t, s, sim.Options{Length: 3000, Workers: 7})
	if diff := cmp.Diff(one.Rows(), many.Rows(), cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
}

// Runs of 100 slots are as short as the queue's memory, so the average of their
// own variances would be about half the true one, which is 5.8133 for the occupancy.
func TestPooledVarianceHasNoShortRunBias(t *testing.T) {
	e := simulate(t, oneQueue(t, poisson), sim.Options{Runs: 5000, Length: 100, Warmup: 500})
	got, _ := e.Estimate(results.Key{Series: results.Series{Quantity: results.Occupancy, Queue: "Q"}, Stat: results.Variance})
	if math.Abs(got.Value/5.81333333-1) > 0.12 {
		t.Errorf("got %+v", got)
	}
}

// In M/M/1 at load 0.9 runs of 300 packets from empty would give a mean wait near 6.5, not 9.
func TestWarmupRemovesTheEmptyStart(t *testing.T) {
	s := oneQueue(t, "interarrival: {dist: exponential, rate: 0.9}, length: {dist: exponential, mean: 1}")
	var means []float64
	for seed := range uint64(4) {
		f, _ := simulate(t, s, sim.Options{Runs: 250, Length: 400, Seed: seed}).Estimate(wait(results.Mean, 0))
		means = append(means, f.Value)
	}
	if got := stat.Mean(means, nil); math.Abs(got-9) > 1 {
		t.Errorf("the mean wait is %g", got)
	}
}

func TestPrecisionIsReached(t *testing.T) {
	for _, row := range simulate(t, oneQueue(t, poisson), sim.Options{Precision: 0.03}).Rows() {
		if (row.Stat == results.Mean || row.Stat == results.Variance) && row.High-row.Value > 0.03*row.Value {
			t.Errorf("%v: %+v", row.Key, row.Figure)
		}
	}
}

// Runs that meet no long job have a mean wait of 0.5, and look very precise.
// The Pollaczek-Khinchine formula gives 56.1.
func TestPrecisionWaitsForTheRareLongJob(t *testing.T) {
	s := oneQueue(t, rareLongJob)
	e := simulate(t, s, sim.Options{Precision: 0.5, Length: 100})
	if got, _ := e.Estimate(wait(results.Mean, 0)); math.Abs(got.Value/56.1-1) > 0.2 {
		t.Errorf("the mean wait is %+v", got)
	}
	expectNote(t, simulate(t, s, sim.Options{Precision: 0.01, MaxLength: 1000}), "cap of 1000")
	expectNote(t, simulate(t, oneQueue(t, poisson), sim.Options{Precision: 0.001, MaxLength: 2e4}), "cap of 20000")
}

func TestTooLittleDataIsSaid(t *testing.T) {
	for keys, want := range map[string]string{
		"batch: {dist: poisson, mean: 0.999}":                                                       "relaxation time",
		"batch: {dist: bernoulli, p: 1e-12}":                                                        "no packets of f",
		"interarrival: {dist: exponential, rate: 0.5}, length: {dist: pareto, shape: 1.5, mean: 1}": "infinite variance",
		rareLongJob: "too short",
	} {
		expectNote(t, simulate(t, oneQueue(t, keys), sim.Options{Length: 1000}), want)
	}
	e := simulate(t, oneQueue(t, poisson), sim.Options{Length: 1e4, Tail: []float64{500}})
	if f, _ := e.Estimate(wait(results.CCDF, 500)); f.Value != 0 || !(f.High > 1.0/25e4 && f.High < 0.01) {
		t.Errorf("an unseen tail is %+v", f)
	}
}

func TestTraceHasNoIntervals(t *testing.T) {
	s := oneQueue(t, poisson)
	s.Flows[0].Batch = scenarios.CountTrace{Counts: []int{3, 0, 0, 0}}
	e := simulate(t, s, sim.Options{})
	if f, _ := e.Estimate(wait(results.Mean, 0)); f.Value != 1 || f.HasRange() {
		t.Errorf("waits of 0, 1 and 2 have the mean %+v", f)
	}
	expectNote(t, e, "same trace")
}

// Rare batches of two wait 0 and 1. Only the still rarer overlaps, which these
// runs may not see, put the median at 1.
func TestQuantileIntervalHoldsBothSidesOfAStep(t *testing.T) {
	s := oneQueue(t, "batch: {dist: bernoulli, p: 1e-3, size: 2}")
	f, _ := simulate(t, s, sim.Options{Length: 1e4}).Estimate(wait(results.Quantile, 0.5))
	if f.Low != math.Floor(f.Low) || f.Low > 1 || f.High != 1 {
		t.Errorf("got %+v; the true median is 1", f)
	}
}

func TestCancelStopsALongRun(t *testing.T) {
	for _, keys := range []string{poisson, rareLongJob} {
		ctx, cancel := context.WithTimeout(t.Context(), 1e6)
		_, err := sim.Simulate(ctx, oneQueue(t, keys), sim.Options{Length: 1e14})
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
	}
}
