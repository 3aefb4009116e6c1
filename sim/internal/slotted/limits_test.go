package slotted

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// seesaw is Rybko and Stolyar's network, with two feeders in place of each fast
// server. No load is above 3·rate. Under NTG, a backlog at a shuts off both feeders
// of b, and the other way round, so a and b act as one server with a load of 4·rate.
func seesaw(discipline scenarios.Discipline, rate float64) *scenarios.Scenario {
	batch := poisson(rate)
	return build(discipline, along("a1 b b1 b2", batch), along("a2 b b1 b2", batch), along("b1 a a1 a2", batch), along("b2 a a1 a2", batch))
}

func TestGuardStopsGrowthEarly(t *testing.T) {
	overfed := build(scenarios.FIFO, along("a b", poisson(2)), along("b", poisson(0.2)))
	overfed.Queues[0].Buffer = 5
	for name, s := range map[string]*scenarios.Scenario{"cycle": seesaw(scenarios.NTG, 0.3), "overfed": overfed} {
		_, err := mustEngine(t, s).Run(t.Context(), tally.Plan{Length: 1e15})
		growth, ok := errors.AsType[*GrowthError](err)
		if !ok || growth.Packets > 1e5 || !strings.Contains(err.Error(), "grows without limit") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestGuardSparesStableNetworks(t *testing.T) {
	// One burst leaves a backlog of nearly its own size at every queue of the line.
	const line = "a b c d e f g h i j k l m n o p"
	burst := make([]int, 4e5)
	burst[0] = 15000
	flows := []scenarios.Flow{along(line, scenarios.CountTrace{Counts: burst})}
	for queue := range strings.FieldsSeq(line) {
		flows = append(flows, along(queue, scenarios.Bernoulli{P: 0.9}))
		flows[len(flows)-1].Priority = 1
	}
	blocked := build(scenarios.Priority, flows...)
	blocked.Queues[0].Buffer = 1e3 + burst[0]
	for name, c := range map[string]struct {
		scenario *scenarios.Scenario
		length   int64
	}{
		"the seesaw under FTG": {seesaw(scenarios.FTG, 0.33), 1e5},
		"a cycle at 0.9999":    {build(scenarios.FIFO, along("a b", poisson(0.49995)), along("b a", poisson(0.49995))), 3e5},
		"a long burst":         {blocked, 2e4},
	} {
		if run, err := mustEngine(t, c.scenario).Run(t.Context(), tally.Plan{Length: c.length}); err != nil || run.Stranded > 0 {
			t.Errorf("%s was stopped, or left packets behind: %v", name, err)
		}
	}
}

func TestTooManyPacketsAreRefused(t *testing.T) {
	for want, batch := range map[string]scenarios.Batch{
		"make its batches smaller": scenarios.CountTrace{Counts: []int{0, 1 << 30}},
		"that a run can hold":      scenarios.OnOff{MeanOn: 1e9, MeanOff: 1, Batch: poisson(20)},
	} {
		for _, plain := range []bool{false, true} {
			e := mustEngine(t, build(scenarios.FIFO, along("a", batch)))
			e.net.maxPackets = 1e5
			if _, err := e.Run(t.Context(), tally.Plan{Length: 1e15, Plain: plain}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("plain %v: got %v, want %q", plain, err, want)
			}
		}
	}
}

func TestBatchesTakeNoRoomBeforeTheyArrive(t *testing.T) {
	e := mustEngine(t, build(scenarios.FIFO, along("a", scenarios.Bernoulli{P: 1e-12, Size: 5000})))
	e.net.maxPackets = 1000
	if run, err := e.Run(t.Context(), tally.Plan{Length: 1e5}); err != nil || run.Arrived > 0 {
		t.Errorf("packets arrived, or the run was stopped: %v", err)
	}
}

func TestStarvedPacketsAreStranded(t *testing.T) {
	// From slot 1 on, f0 takes every slot of b. Only the first packet of f1 gets through.
	s := build(scenarios.Priority, along("a b", scenarios.Bernoulli{P: 1}), along("b", once(3)))
	s.Flows[1].Priority = 1
	run := mustRun(t, s, tally.Plan{Length: 10})
	if served := find(t, run, of(results.Wait, "f1", "")).Weight; run.Stranded != 2 || served != 1 || run.Arrived != run.Delivered+run.Inside {
		t.Errorf("%d stranded and %g served, want 2 and 1; %d arrived, %d delivered, %d inside",
			run.Stranded, served, run.Arrived, run.Delivered, run.Inside)
	}
}

// fuse is a context that ends once it has been asked a number of times.
type fuse struct {
	context.Context
	left *int
}

func (f fuse) Err() error {
	if *f.left--; *f.left < 0 {
		return context.Canceled
	}
	return nil
}

// One stride of a large network can be long, so an engine must stop within it.
func TestContextIsHeardWithinAStride(t *testing.T) {
	for _, plain := range []bool{false, true} {
		left := 50
		_, err := mustEngine(t, BinaryTree(100)).Run(fuse{t.Context(), &left}, tally.Plan{Length: 1000, Plain: plain})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("plain %v: got %v", plain, err)
		}
	}
}

// A word kept for each packet would add 4 MB to the longer run.
func TestMemoryIsFlatInLength(t *testing.T) {
	shuffled := tandemGeom()
	shuffled.Ties = scenarios.Random
	for _, s := range []*scenarios.Scenario{tandemGeom(), shuffled} {
		for _, plain := range []bool{false, true} {
			allocated := func(length int64) int64 {
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				mustRun(t, s, tally.Plan{Length: length, Plain: plain})
				runtime.ReadMemStats(&after)
				return int64(after.TotalAlloc - before.TotalAlloc)
			}
			if short, long := allocated(2e4), allocated(4e5); long > 2*short {
				t.Errorf("plain %v: %d bytes for a short run, %d for a long one", plain, short, long)
			}
		}
	}
}
