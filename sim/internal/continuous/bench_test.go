package continuous

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	sc "github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// A mesh builds a scenario from routers and two-way links.
type mesh struct {
	scenario   sc.Scenario
	neighbours map[int][]int
	rng        *rand.Rand
}

func newMesh() *mesh {
	return &mesh{sc.Scenario{Clock: sc.Continuous}, map[int][]int{}, rand.New(rand.NewPCG(1, 2))}
}

func (m *mesh) link(a, b int, rate, propagation float64) {
	if a == b || slices.Contains(m.neighbours[a], b) {
		return
	}
	for range 2 {
		m.neighbours[a] = append(m.neighbours[a], b)
		m.scenario.Queues = append(m.scenario.Queues, sc.Queue{Name: fmt.Sprint(a, "-", b), Rate: rate, Propagation: propagation})
		a, b = b, a
	}
}

// route adds flows of 2 Mbit/s on shortest paths between routers from first up.
func (m *mesh) route(flows, first int) *sc.Scenario {
	for len(m.scenario.Flows) < flows {
		from, to := first+m.rng.IntN(len(m.neighbours)-first), first+m.rng.IntN(len(m.neighbours)-first)
		next := slices.Repeat([]int{-1}, len(m.neighbours))
		for reached := []int{to}; len(reached) > 0; reached = reached[1:] {
			for _, r := range m.neighbours[reached[0]] {
				if next[r] < 0 {
					next[r], reached = reached[0], append(reached, r)
				}
			}
		}
		f := poisson(fmt.Sprint("f", len(m.scenario.Flows)), 2e6/(186*8), sc.Exponential{Mean: 186 * 8})
		for r := from; r != to; r = next[r] {
			f.Path = append(f.Path, fmt.Sprint(r, "-", next[r]))
		}
		if from != to {
			m.scenario.Flows = append(m.scenario.Flows, f)
		}
	}
	return &m.scenario
}

// threeTiers has 10 core routers, 30 in the middle and 60 at the edge.
func threeTiers(propagation float64) *sc.Scenario {
	m := newMesh()
	for r := range 100 {
		delay := propagation * (1 + m.rng.Float64())
		switch {
		case r < 10:
			m.link(r, (r+1)%10, 1e10, delay)
			m.link(r, m.rng.IntN(10), 1e10, delay)
		case r < 40:
			m.link(r, r%10, 1e9, delay)
			m.link(r, m.rng.IntN(10), 1e9, delay)
		default:
			m.link(r, 10+r%30, 1e8, delay)
		}
	}
	return m.route(1000, 40)
}

// longPaths is a ring of 750 routers with a few chords, and 10,000 flows of about 15 hops.
func longPaths() *sc.Scenario {
	m := newMesh()
	for r := range 750 {
		if m.link(r, (r+1)%750, 1e10, 3e-4); r%5 == 0 {
			m.link(r, (r+20+m.rng.IntN(40))%750, 1e10, 1e-3)
		}
	}
	return m.route(10_000, 0)
}

// crossed is a line of four queues, each with a flow of its own beside the one through them all.
func crossed() *sc.Scenario {
	s := scenario(nil, poisson("through", 0.4, sc.Exponential{Mean: 1}, "A", "B", "C", "D"))
	for _, q := range s.Flows[0].Path {
		s.Queues = append(s.Queues, sc.Queue{Name: q})
		s.Flows = append(s.Flows, poisson("at "+q, 0.3, sc.Exponential{Mean: 1}, q))
	}
	return s
}

func BenchmarkRun(b *testing.B) {
	for _, c := range []struct {
		name    string
		build   func() *sc.Scenario
		packets int64
	}{
		{"tandem", tandem, 4e6},
		{"crossed", crossed, 2e6},
		{"tiers", func() *sc.Scenario { return threeTiers(0) }, 2e6},
		{"long-paths", longPaths, 3e5},
	} {
		for _, engine := range []string{"fast", "plain"} {
			b.Run(c.name+"/"+engine, func(b *testing.B) {
				e, hops := engineFor(b, c.build()), int64(0)
				b.ReportAllocs()
				for b.Loop() {
					r, err := e.Run(context.Background(), tally.Plan{Length: c.packets, Plain: engine == "plain"})
					if err != nil {
						b.Fatal(err)
					}
					hops += r.Hops
				}
				b.ReportMetric(float64(hops)/b.Elapsed().Seconds()/1e6, "Mhops/s")
			})
		}
	}
}

// BenchmarkSetUp measures what a large network costs before its first packet and after its last.
func BenchmarkSetUp(b *testing.B) {
	s := longPaths()
	b.ReportAllocs()
	for b.Loop() {
		run(b, s, tally.Plan{Length: 1})
	}
}
