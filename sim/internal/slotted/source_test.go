package slotted

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/random"
)

// arrivalSlots returns the slot of each packet born before end, drawn a stride at a time.
func arrivalSlots(t *testing.T, batch scenarios.Batch, end, stride int64) []int64 {
	t.Helper()
	traffic, _ := trafficCache{}.of(batch)
	var s source
	s.start(traffic, random.New(1, 2, 3, arrivalStream))
	words := make([]uint64, 512)
	for now := int64(0); now < end; now += stride {
		if !s.advance(min(now+stride, end), math.MaxInt32, words) {
			t.Fatal("the source is flooded")
		}
	}
	return s.born[:s.arrived]
}

var (
	onOff      = scenarios.OnOff{MeanOn: 10, MeanOff: 30, Batch: poisson(1.6)}
	threeState = scenarios.Markov{
		Transitions: [][]float64{{0.999, 0.001, 0}, {0, 0.5, 0.5}, {0.1, 0.2, 0.7}},
		States:      []scenarios.IID{poisson(0.001), scenarios.Bernoulli{P: 0.5, Size: 12}, poisson(0.3)},
	}
)

// These figures are a record, and say nothing of what is right. If one has to
// change, sim.Streams must rise: stored runs and published tables rest on them.
func TestSeedsKeepTheirArrivals(t *testing.T) {
	for name, c := range map[string]struct {
		batch         scenarios.Batch
		packets, hash uint64
	}{
		"geometric":   {scenarios.Geometric{Ratio: 0.29825, Max: 10}, 42087, 0xc84f7262ba8fd7f2},
		"poisson":     {poisson(0.05), 4938, 0x3d2cc727aa29f437},
		"sparse":      {poisson(0.001), 96, 0x43710c381a0d0ea4},
		"large":       {scenarios.Bernoulli{P: 0.04, Size: 20}, 78980, 0xe2978ab70a1edad8},
		"on-off":      {onOff, 40444, 0x143898d97d533060},
		"three-state": {threeState, 3507, 0xeb8160b2d7429aba},
	} {
		for _, stride := range []int64{1, 777, 1 << 16} {
			slots, hash := arrivalSlots(t, c.batch, 1e5, stride), uint64(0)
			for _, slot := range slots {
				hash = hash*1099511628211 + uint64(slot)
			}
			if uint64(len(slots)) != c.packets || hash != c.hash {
				t.Errorf("%s, stride %d: got %d, %#x", name, stride, len(slots), hash)
			}
		}
	}
}

// This too is a record that guards sim.Streams.
func TestSeedsKeepTheirTies(t *testing.T) {
	s := build(scenarios.FIFO, along("a", once(2, 1)), along("a", once(3, 1)))
	s.Ties = scenarios.Random
	if got, want := timeline(t, s, 1, "a"), "0:f1.0 1:f1.2 2:f0.1 3:f1.1 4:f0.0 5:f0.2 6:f1.3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// A chi-square test on the batches of successive pairs of slots, which sees a
// wrong law, a wrong gap and a wrong memory. An error of 3% in a common pair would fail.
func TestSourcesFollowTheirLaws(t *testing.T) {
	const pairs, apart = 200000, 8 // far enough apart for the chain below to forget
	for name, batch := range map[string]scenarios.Batch{
		"geometric": scenarios.Geometric{Ratio: 0.45, Max: 10},
		"long gaps": poisson(0.03),
		"sparse":    poisson(0.005),
		"markov": scenarios.Markov{
			Transitions: [][]float64{{0.7, 0.3, 0}, {0.2, 0.4, 0.4}, {0.5, 0.1, 0.4}},
			States:      []scenarios.IID{scenarios.PMF{P: []float64{1}}, scenarios.Bernoulli{P: 0.5, Size: 9}, poisson(0.8)},
		},
	} {
		sizes := make([]int, pairs*apart)
		for _, slot := range arrivalSlots(t, batch, pairs*apart, 2048) {
			sizes[slot]++
		}
		seen := map[[2]int]float64{}
		for pair := range slices.Chunk(sizes, apart) {
			seen[[2]int(pair)]++
		}
		var chi, cells float64
		restSeen, restDue := float64(pairs), float64(pairs)
		for pair, p := range pairLaw(batch) {
			if due := p * pairs; due > 50 {
				chi, cells = chi+(seen[pair]-due)*(seen[pair]-due)/due, cells+1
				restSeen, restDue = restSeen-seen[pair], restDue-due
			}
		}
		chi += (restSeen - restDue) * (restSeen - restDue) / restDue
		if p := (distuv.ChiSquared{K: cells}).Survival(chi); !(p > 1e-4) {
			t.Errorf("%s: chi-square %.1f on %g degrees of freedom", name, chi, cells)
		}
	}
}

// pairLaw returns the law of the batches of two successive slots.
func pairLaw(batch scenarios.Batch) map[[2]int]float64 {
	chain, _ := scenarios.AsMarkov(batch)
	law := map[[2]int]float64{}
	for i, share := range chain.Stationary() {
		for j, move := range chain.Transitions[i] {
			for first, p := range chain.States[i].Probabilities() {
				for second, q := range chain.States[j].Probabilities() {
					law[[2]int{first, second}] += share * move * p * q
				}
			}
		}
	}
	return law
}

func TestTraceRepeats(t *testing.T) {
	got := arrivalSlots(t, scenarios.CountTrace{Counts: []int{0, 2, 0, 1, 0}}, 12, 2)
	if want := []int64{1, 1, 3, 6, 6, 8, 11, 11}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
