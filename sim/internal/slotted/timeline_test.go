package slotted

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// timeline tells what a queue does, in order. "2:f1.0" says that it serves
// packet 0 of f1 in slot 2, and "2:lost:f1.0" that it turns it away.
func timeline(t *testing.T, s *scenarios.Scenario, seed uint64, queue string) string {
	var events []string
	mustRun(t, s, tally.Plan{Seed: seed, Length: 20, Observe: func(v tally.Visit) {
		switch {
		case s.Queues[v.Queue].Name != queue:
		case v.Lost:
			events = append(events, fmt.Sprintf("%g:lost:f%d.%d", v.Arrived, v.Flow, v.Packet))
		default:
			events = append(events, fmt.Sprintf("%g:f%d.%d", v.Started, v.Flow, v.Packet))
		}
	}})
	return strings.Join(events, " ")
}

func TestDisciplines(t *testing.T) {
	// Slot 0 brings f0.0, f0.1 and f1.0 to a; slot 1 brings f2.0; slot 2 brings f1.1.
	for discipline, want := range map[scenarios.Discipline]string{
		scenarios.FIFO:     "0:f0.0 1:f0.1 2:f1.0 3:f2.0 4:f1.1",
		scenarios.LIFO:     "0:f1.0 1:f2.0 2:f1.1 3:f0.1 4:f0.0",
		scenarios.FTG:      "0:f0.0 1:f2.0 2:f0.1 3:f1.0 4:f1.1",
		scenarios.NTG:      "0:f1.0 1:f0.0 2:f1.1 3:f0.1 4:f2.0",
		scenarios.Priority: "0:f1.0 1:f2.0 2:f1.1 3:f0.0 4:f0.1",
	} {
		s := build(discipline, along("a b", once(2)), along("a", once(1, 0, 1)), along("a b c", once(0, 1)))
		s.Flows[0].Priority, s.Flows[1].Priority, s.Flows[2].Priority = 7, -1, -1
		if got := timeline(t, s, 0, "a"); got != want {
			t.Errorf("discipline %d:\n got %s\nwant %s", discipline, got, want)
		}
	}
}

func TestTiesGoAsListedWhereverPacketsComeFrom(t *testing.T) {
	s := build(scenarios.FIFO, along("b", once(0, 1)), along("a b", once(1)), along("b", once(0, 1)))
	if got, want := timeline(t, s, 0, "b"), "1:f0.0 2:f1.0 3:f2.0"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Each of the six orders is due 100 times, give or take 9. Shuffling whole batches would give two.
func TestRandomTiesShufflePackets(t *testing.T) {
	s := build(scenarios.FIFO, along("a", once(2)), along("a", once(1)))
	s.Ties = scenarios.Random
	orders := map[string]int{}
	for seed := range uint64(600) {
		orders[timeline(t, s, seed, "a")]++
	}
	for order, n := range orders {
		if len(orders) != 6 || n < 65 || n > 135 {
			t.Errorf("%s came %d times, as one of %d orders", order, n, len(orders))
		}
	}
}

func TestCycle(t *testing.T) {
	s := build(scenarios.FIFO, along("a b", once(2)), along("b a", once(2)))
	for queue, want := range map[string]string{"a": "0:f0.0 1:f0.1 2:f1.0 3:f1.1", "b": "0:f1.0 1:f1.1 2:f0.0 3:f0.1"} {
		if got := timeline(t, s, 0, queue); got != want {
			t.Errorf("%s: got %s, want %s", queue, got, want)
		}
	}
}

func TestFullBuffer(t *testing.T) {
	// The packet in service takes a place, and priority frees none.
	s := build(scenarios.Priority, along("a", once(3, 1)), along("a b", once(0, 1, 1)))
	s.Queues[0].Buffer, s.Flows[0].Priority = 2, 1
	if got, want := timeline(t, s, 0, "a"), "0:lost:f0.2 0:f0.0 1:lost:f1.0 1:f0.1 2:f1.1 3:f0.3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	run := mustRun(t, s, tally.Plan{Length: 10})
	for series, want := range map[results.Series][2]float64{
		of(results.Loss, "f0", "a"): {4, 1. / 4}, of(results.Loss, "f1", ""): {2, 1. / 2},
		of(results.Loss, "", "a"): {6, 2. / 6}, of(results.Loss, "", ""): {6, 2. / 6},
	} {
		if got := find(t, run, series); got.Weight != want[0] || got.Mean != want[1] {
			t.Errorf("%+v: lost %g of %g, want %g of %g", series, got.Mean, got.Weight, want[1], want[0])
		}
	}
}

// values lists every observation in a sample.
func values(s tally.Sample) (all []float64) {
	for i, weight := range s.Bins {
		all = append(all, slices.Repeat([]float64{s.Grid.Upper(s.First + i)}, int(weight))...)
	}
	return all
}

func TestWindow(t *testing.T) {
	// The window is slots 1 to 3. Queue a serves f0 in slots 0 1 2 (born in the
	// warm-up), 3, 6 (measured) and 7 (born too late), and f1 in slots 4 and 5.
	s := build(scenarios.FIFO, along("a b", once(3, 1, 0, 1, 1)), along("a", once(0, 0, 2)))
	for _, plain := range []bool{true, false} {
		run := mustRun(t, s, tally.Plan{Warmup: 1, Length: 3, Plain: plain})
		for series, want := range map[results.Series][]float64{
			of(results.Wait, "f0", "a"): {2, 3}, of(results.Wait, "f0", "b"): {0, 0}, of(results.Delay, "f0", ""): {4, 5},
			of(results.Delay, "f1", "a"): {3, 4}, of(results.Wait, "", ""): {2, 2, 3, 3}, of(results.Delay, "", ""): {3, 4, 4, 5},
			of(results.Occupancy, "", "a"): {3, 4, 4}, of(results.Occupancy, "", "b"): {1, 1, 1},
		} {
			if diff := cmp.Diff(want, values(find(t, run, series))); diff != "" {
				t.Errorf("plain %v, %+v: %s", plain, series, diff)
			}
		}
		if got := find(t, run, of(results.Occupancy, "f1", "a")).Mean; got != 4./3 || run.Hops != 6 {
			t.Errorf("plain %v: f1 has occupancy %g, want 4/3; %d hops, want 6", plain, got, run.Hops)
		}
	}
}

func TestOccupancyByDestination(t *testing.T) {
	// In slots 0 to 3, a holds 2, 1, 0, 0 packets for c, none for b, and 1, 1, 1, 0 for itself.
	s := build(scenarios.FTG, along("a", once(1)), along("a b c", once(2)))
	run := mustRun(t, s, tally.Plan{Length: 4})
	for destination, want := range map[string]struct {
		to      float64
		through []float64
	}{"a": {0.75, []float64{0, 1, 2, 3}}, "b": {0, []float64{0, 0, 1, 2}}, "c": {0.75, []float64{0, 0, 1, 2}}} {
		to := find(t, run, results.Series{Quantity: results.OccupancyTo, Queue: "a", Destination: destination})
		through := find(t, run, results.Series{Quantity: results.OccupancyThrough, Queue: "a", Destination: destination})
		if to.Mean != want.to || !slices.Equal(values(through), want.through) {
			t.Errorf("to %s: got %g and %v, want %v", destination, to.Mean, values(through), want)
		}
	}
}
