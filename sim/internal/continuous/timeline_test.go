package continuous

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn/sojourn/results"
	sc "github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// visits returns what the observer is told, in order.
func visits(t failer, s *sc.Scenario, plan tally.Plan) (all []tally.Visit) {
	t.Helper()
	plan.Observe = func(v tally.Visit) { all = append(all, v) }
	run(t, s, plan)
	return all
}

// checkTimeline plays the first packets and compares each queue's story with
// want. "f1 2/3-5" says that packet 1 of f arrived at 2 and was served from 3 to 5.
func checkTimeline(t *testing.T, s *sc.Scenario, packets int64, want ...string) {
	t.Helper()
	plan, stories := tally.Plan{Length: packets}, make([][]string, len(s.Queues))
	for _, v := range visits(t, s, plan) {
		story := fmt.Sprintf("%s%d %.6g/%.6g-%.6g", s.Flows[v.Flow].Name, v.Packet, v.Arrived, v.Started, v.Departed)
		if v.Lost {
			story = fmt.Sprintf("%s%d %.6g lost", s.Flows[v.Flow].Name, v.Packet, v.Arrived)
		}
		stories[v.Queue] = append(stories[v.Queue], story)
	}
	for q, story := range want {
		if got := strings.Join(stories[q], ", "); got != story {
			t.Errorf("queue %s:\n got %s\nwant %s", s.Queues[q].Name, got, story)
		}
	}
	checkEnginesAgree(t, s, plan)
}

func one(name string, time, length float64, path ...string) sc.Flow {
	return traced(name, []float64{time}, []float64{length}, path...)
}

// While a is served, four packets come that each discipline puts in another
// order. Both d and e have the middle rank, and go first in, first out.
func TestDisciplines(t *testing.T) {
	for discipline, want := range map[sc.Discipline]string{
		sc.FIFO:     "b0 1/10-11, c0 2/11-12, d0 3/12-13, e0 4/13-14",
		sc.LIFO:     "e0 4/10-11, d0 3/11-12, c0 2/12-13, b0 1/13-14",
		sc.FTG:      "c0 2/10-11, d0 3/11-12, e0 4/12-13, b0 1/13-14",
		sc.NTG:      "b0 1/10-11, d0 3/11-12, e0 4/12-13, c0 2/13-14",
		sc.Priority: "d0 3/10-11, e0 4/11-12, c0 2/12-13, b0 1/13-14",
	} {
		s := scenario([]sc.Queue{{Name: "Q", Discipline: discipline}, {Name: "R"}, {Name: "S"}},
			one("a", 0, 10, "Q"), one("b", 1, 1, "Q"), one("c", 2, 1, "Q", "R", "S"), one("e", 4, 1, "Q", "R"), one("d", 3, 1, "Q", "S"))
		for i, priority := range []int{9, 5, 0, -1, -1} {
			s.Flows[i].Priority = priority
		}
		checkTimeline(t, s, 5, "a0 0/0-10, "+want)
	}
}

func TestTiesFollowTheListOfFlows(t *testing.T) {
	queues := []sc.Queue{{Name: "Q"}, {Name: "U", Propagation: 2}, {Name: "V"}}
	far, close, fresh := one("far", 0, 1, "U", "Q"), one("close", 1, 2, "V", "Q"), one("fresh", 3, 4, "Q")
	checkTimeline(t, scenario(queues, far, fresh, close), 3, "far0 3/3-4, fresh0 3/4-8, close0 3/8-10")
	checkTimeline(t, scenario(queues, close, far, fresh), 3, "close0 3/3-5, far0 3/5-6, fresh0 3/6-10")
	checkTimeline(t, scenario(queues, fresh, close, far), 3, "fresh0 3/3-7, close0 3/7-9, far0 3/9-10")
}

func TestServerPicksAfterTheArrivalsOfItsInstant(t *testing.T) {
	s := scenario([]sc.Queue{{Name: "Q", Discipline: sc.Priority}}, traced("low", []float64{0, 1}, []float64{2, 2}, "Q"), one("high", 2, 1, "Q"))
	s.Flows[0].Priority = 1
	checkTimeline(t, s, 3, "low0 0/0-2, high0 2/2-3, low1 1/3-5")
}

// Each of the six orders of three packets has probability 1/6. The bound is
// four standard errors, so a bias of 12% is caught.
func TestRandomTiesAreFair(t *testing.T) {
	const rounds = 6000
	s := scenario([]sc.Queue{{Name: "Q"}, {Name: "U"}}, periodic("a", 4, 1, "Q"), periodic("b", 4, 1, "Q"), periodic("c", 4, 1, "U", "Q"))
	s.Ties, s.Queues[1].Propagation = sc.Random, 3
	served := slices.DeleteFunc(visits(t, s, tally.Plan{Length: 3 * (rounds + 1)}), func(v tally.Visit) bool { return v.Queue != 0 || v.Arrived == 0 })
	orders := map[[3]int]float64{}
	for ; len(served) >= 3; served = served[3:] {
		orders[[3]int{served[0].Flow, served[1].Flow, served[2].Flow}]++
	}
	if len(orders) != 6 {
		t.Errorf("orders %v, want six", orders)
	}
	for order, n := range orders {
		near(t, fmt.Sprint("share of ", order), n/rounds, 1.0/6, 4*math.Sqrt(5.0/rounds))
	}
}

// The buffer counts the packet in service, and a departure makes room for an arrival at the same instant.
func TestFullBuffer(t *testing.T) {
	s := scenario([]sc.Queue{{Name: "Q", Buffer: 2}}, traced("f", []float64{0, 1, 2, 3, 3}, []float64{3, 3, 3, 3, 3}, "Q"))
	checkTimeline(t, s, 5, "f2 2 lost, f0 0/0-3, f4 3 lost, f1 1/3-6, f3 3/6-9")

	// The window runs to the next birth, at 1000. The queue holds 1 packet for 4 of that time, and 2 for 5.
	r := run(t, s, tally.Plan{Length: 5, Tail: []float64{0, 2, 3}})
	wait, occupancy := find(t, r, results.Wait, "f", ""), find(t, r, results.Occupancy, "", "Q")
	near(t, "loss", find(t, r, results.Loss, "f", "Q").Mean, 0.4, 1e-15)
	near(t, "mean wait", wait.Mean, 5.0/3, 1e-15)
	near(t, "variance of wait", variance(wait), 14.0/9, 1e-15)
	near(t, "utilization", find(t, r, results.Utilization, "", "Q").Mean, 0.009, 1e-15)
	if !slices.Equal(wait.Above, []float64{2, 1, 0}) || !slices.Equal(occupancy.Bins, []float64{991, 4, 5}) || r.Hops != 3 {
		t.Errorf("waits above 0, 2 and 3: %v; time at each occupancy: %v; services: %d", wait.Above, occupancy.Bins, r.Hops)
	}
}

// The bucket starts with 2.5 tokens and earns one in 2. It is empty at 3, has 2
// again at 7, and is full long before 20.
func TestShaper(t *testing.T) {
	f := traced("f", []float64{0, 0, 0, 0, 7, 7, 7, 20, 20, 20}, slices.Repeat([]float64{0.25}, 10), "Q")
	f.Shaper = &sc.Shaper{Rate: 0.5, Burst: 2.5}
	checkTimeline(t, scenario([]sc.Queue{{Name: "Q"}}, f), 10,
		"f0 0/0-0.25, f1 0/0.25-0.5, f2 1/1-1.25, f3 3/3-3.25, f4 7/7-7.25, f5 7/7.25-7.5, f6 9/9-9.25, f7 20/20-20.25, f8 20/20.25-20.5, f9 21/21-21.25")
}

// Pitfall 1 of Jiang: with packets, the order of two servers matters.
func TestOrderOfServers(t *testing.T) {
	f := traced("f", []float64{0, 0}, []float64{4, 2}, "A", "B")
	checkTimeline(t, scenario([]sc.Queue{{Name: "A", Rate: 3}, {Name: "B", Rate: 2}}, f), 2,
		"f0 0/0-1.33333, f1 0/1.33333-2", "f0 1.33333/1.33333-3.33333, f1 2/3.33333-4.33333")
	checkTimeline(t, scenario([]sc.Queue{{Name: "A", Rate: 2}, {Name: "B", Rate: 3}}, f), 2,
		"f0 0/0-2, f1 0/2-3", "f0 2/2-3.33333, f1 3/3.33333-4")
}

// B ignores lengths. Delay counts both links' propagation, and wait neither.
func TestCycleWithPropagation(t *testing.T) {
	s := scenario([]sc.Queue{{Name: "A", Propagation: 0.5}, {Name: "B", Service: sc.Constant{Value: 2}, Propagation: 1}},
		one("f", 0, 4, "A", "B"), traced("g", []float64{0, 3}, []float64{1, 3}, "B", "A"))
	checkTimeline(t, s, 3, "f0 0/0-4, g0 3/4-5, g1 6/6-9", "g0 0/0-2, g1 3/3-5, f0 4.5/5-7")
	r := run(t, s, tally.Plan{Length: 3})
	near(t, "wait of f", find(t, r, results.Wait, "f", "").Mean, 0.5, 0)
	near(t, "delay of f", find(t, r, results.Delay, "f", "").Mean, 8, 0)
	near(t, "delay of all", find(t, r, results.Delay, "", "").Mean, (8+5.5+6.5)/3, 1e-15)
	near(t, "occupancy of g at A", find(t, r, results.Occupancy, "g", "A").Mean, 0.005, 1e-15)
}

func TestServicesOfNoLength(t *testing.T) {
	s := scenario([]sc.Queue{{Name: "A"}, {Name: "B"}}, traced("f", []float64{0, 0, 1}, []float64{0, 2, 0}, "A", "B"))
	checkTimeline(t, s, 3, "f0 0/0-0, f1 0/0-2, f2 1/2-2", "f0 0/0-0, f1 2/2-4, f2 2/4-4")
}

func TestTraceWithDatesRepeats(t *testing.T) {
	f := traced("f", []float64{1700000000.1, 1700000000.3}, []float64{0.2, 0.3}, "Q")
	f.Trace.Repeat = 0.5
	// Each packet comes just as the last leaves, so a rounding error would lose some.
	r := run(t, scenario([]sc.Queue{{Name: "Q", Buffer: 1}}, f), tally.Plan{Length: 10_000})
	near(t, "utilization", find(t, r, results.Utilization, "", "Q").Mean, 1, 1e-15)
	near(t, "packets lost", float64(r.Lost), 0, 0)
}

// The warm-up's packet still delays the next, and the last measured one is
// followed while later, unmeasured ones overtake it.
func TestWindow(t *testing.T) {
	s := scenario([]sc.Queue{{Name: "Q", Discipline: sc.LIFO}}, traced("f", []float64{0, 1, 2}, []float64{5, 1, 3}, "Q"))
	got, want := visits(t, s, tally.Plan{Warmup: 1, Length: 1}), []tally.Visit{{Packet: 1, Arrived: 1, Started: 8, Departed: 9}}
	if !slices.Equal(got, want) {
		t.Errorf("visits %v, want %v", got, want)
	}
}
