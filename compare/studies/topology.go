package studies

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/sojourn/sojourn/scenarios"
)

// The sizes of Chen's network. The shares of the tiers are ours.
const (
	coreRouters, middleRouters, edgeRouters = 5, 15, 80
	coreRate, middleRate, edgeRate          = 10e9, 1e9, 100e6
	hostPairs                               = 500
	flowRate                                = 2e6
	packetBits                              = 186 * 8
	// mostHosts at one router keep an edge link below load 1 for every seed.
	mostHosts = 40
)

type point struct{ x, y float64 }

func (p point) distance(q point) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

type router struct {
	point
	name  string
	rate  float64
	hosts int
}

// A topology is routers on the unit square and the links between them.
type topology struct {
	random  *rand.Rand
	routers []router
	links   *simple.WeightedUndirectedGraph
}

// InternetScenario returns a network in the manner of Chen, "End-to-End Delay
// Approximation in Packet-Switched Networks", section IV-B: 100 routers of
// 10 Gbit/s, 1 Gbit/s and 100 Mbit/s, and 1,000 Poisson flows of 2 Mbit/s with
// exponential lengths of mean 186 bytes, on shortest paths. The seed draws the
// graph and the hosts. Every load is below 1.
func InternetScenario(seed uint64) *scenarios.Scenario {
	t := newTopology(seed)
	s := &scenarios.Scenario{
		Name: "internet", Clock: scenarios.Continuous, Seconds: true,
		Description: fmt.Sprintf("%d routers in three tiers and %s flows on shortest paths, drawn from seed %d.",
			len(t.routers), count(2*hostPairs), seed),
	}
	trees := make([]path.Shortest, len(t.routers))
	for i := range trees {
		trees[i] = path.DijkstraFrom(simple.Node(i), t.links)
	}
	listed := map[string]bool{}
	addFlow := func(source, sink int) {
		f := scenarios.Flow{
			Name:         fmt.Sprintf("f%d", len(s.Flows)+1),
			Interarrival: scenarios.Exponential{Mean: packetBits / flowRate}, Length: scenarios.Exponential{Mean: packetBits},
		}
		route, _ := trees[source].To(int64(sink))
		for hop := range len(route) - 1 {
			from, to := &t.routers[route[hop].ID()], &t.routers[route[hop+1].ID()]
			link := from.name + "-" + to.name
			if !listed[link] {
				listed[link] = true
				s.Queues = append(s.Queues, scenarios.Queue{Name: link, Rate: min(from.rate, to.rate), From: from.name, To: to.name})
			}
			f.Path = append(f.Path, link)
		}
		s.Flows = append(s.Flows, f)
	}
	for range hostPairs {
		a := t.placeHost(-1)
		b := t.placeHost(a)
		addFlow(a, b)
		addFlow(b, a)
	}
	return s
}

// newTopology joins the core routers in a full mesh. Each other router has one
// to three providers in the tiers above it, and a middle one may have a peer.
func newTopology(seed uint64) *topology {
	t := &topology{random: rand.New(rand.NewPCG(seed, 1)), links: simple.NewWeightedUndirectedGraph(0, math.Inf(1))}
	for i := range coreRouters {
		r := t.addRouter("core", i, coreRate)
		for other := range r {
			t.join(r, other)
		}
	}
	for i := range middleRouters {
		r := t.addRouter("middle", i, middleRate)
		t.joinSome(r, 1+t.random.IntN(3), 0, coreRouters)
		t.joinSome(r, t.random.IntN(2), coreRouters, r)
	}
	for i := range edgeRouters {
		r := t.addRouter("edge", i, edgeRate)
		t.joinSome(r, 1+t.random.IntN(4)/3, 0, coreRouters+middleRouters)
	}
	return t
}

func (t *topology) somewhere() point { return point{t.random.Float64(), t.random.Float64()} }

func (t *topology) addRouter(tier string, number int, rate float64) int {
	t.routers = append(t.routers, router{point: t.somewhere(), name: fmt.Sprintf("%s%d", tier, number+1), rate: rate})
	return len(t.routers) - 1
}

// join weighs a link by the inverse of its rate, as OSPF does. Its length breaks
// ties, which gonum would leave to the order of a map.
func (t *topology) join(a, b int) {
	weight := coreRate/min(t.routers[a].rate, t.routers[b].rate) + t.routers[a].distance(t.routers[b].point)/10
	t.links.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(a), T: simple.Node(b), W: weight})
}

// joinSome joins r to at most n different routers, numbered from first to just before end.
func (t *topology) joinSome(r, n, first, end int) {
	for _, other := range t.random.Perm(end - first)[:min(n, end-first)] {
		t.join(r, first+other)
	}
}

// placeHost drops a host on the square and returns the nearest router. It tries
// again if that is full, or is the router of the host's partner.
func (t *topology) placeHost(partner int) int {
	for {
		host := t.somewhere()
		distances := make([]float64, len(t.routers))
		for i, r := range t.routers {
			distances[i] = r.distance(host)
		}
		if r := slices.Index(distances, slices.Min(distances)); r != partner && t.routers[r].hosts < mostHosts {
			t.routers[r].hosts++
			return r
		}
	}
}
