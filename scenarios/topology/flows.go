package topology

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/scenarios/internal/tree"
)

// maxSearch is the limit on the nodes that send times the size of the network.
const maxSearch = 200_000_000

// A request is traffic that needs a route.
type request struct {
	name     string
	from, to int
	draw     uint64 // picks the destination if to is anywhere
	rate     float64
	route    []*hop
}

// anywhere is a destination drawn from the nodes that the source can reach.
const anywhere = -1

func (b *builder) addFlows() error {
	requests, err := b.requests()
	if err != nil {
		return err
	}
	if err := b.route(requests); err != nil {
		return err
	}
	if requests, err = b.keepRouted(requests); err != nil {
		return err
	}
	size := cmp.Or(b.opts.PacketSize, defaultPacketSize)
	b.assumef("each flow takes a path of fewest hops; ties go to the shorter distance, then the same way every time")
	b.assumef("packets arrive as Poisson streams, with exponential lengths of mean %gB; --packet-size sets the mean", size/8)
	taken, carried := namer{}, make([]float64, len(b.scenario.Queues))
	b.scenario.Flows = make([]scenarios.Flow, len(requests))
	for i, r := range requests {
		b.scenario.Flows[i] = scenarios.Flow{
			Name:         taken.unique(cmp.Or(clean(r.name), b.names[r.from]+" to "+b.names[r.to])),
			Path:         b.spread(r, carried),
			Interarrival: scenarios.Exponential{Mean: size / r.rate},
			Length:       scenarios.Exponential{Mean: size},
		}
	}
	return nil
}

func (b *builder) requests() ([]request, error) {
	source := b.network
	if len(b.demands) > 0 && (b.opts.Flows > 0 || b.opts.Demands != "") {
		b.assumef("the file's own demands are not used")
	}
	switch {
	case b.opts.Flows > 0:
		return b.randomRequests(), nil
	case b.opts.Demands != "":
		var err error
		if source, err = readDemands(b.opts.Demands, b.directory()); err != nil {
			return nil, err
		}
		for _, assumption := range source.assumptions {
			b.assumef("%s", assumption)
		}
	case len(b.demands) == 0:
		return nil, b.errorf(0, "the file has no traffic; add random flows with, say, --flows 100, or name a file with --demands")
	}
	return b.demandRequests(source)
}

// below maps a random word to a number from 0 to n-1, the same in every version of Go.
func below(n int, word uint64) int {
	high, _ := bits.Mul64(word, uint64(n))
	return int(high)
}

func (b *builder) randomRequests() []request {
	var senders []int
	for id, neighbours := range b.graph.neighbours {
		if len(neighbours) > 0 {
			senders = append(senders, id)
		}
	}
	const stateMix = 0x9e3779b97f4a7c15
	random := rand.NewPCG(b.opts.Seed, stateMix)
	requests := make([]request, b.opts.Flows)
	for i := range requests {
		requests[i] = request{from: senders[below(len(senders), random.Uint64())], to: anywhere, draw: random.Uint64(), rate: cmp.Or(b.opts.FlowRate, 1e6)}
	}
	b.assumef("the traffic is %s between random pairs of nodes, from seed %d", count(len(requests), "flow"), b.opts.Seed)
	return requests
}

func (b *builder) demandRequests(source *network) ([]request, error) {
	var requests []request
	nodes, pairs, local := b.directory(), map[[2]int]bool{}, 0
	for _, d := range source.demands {
		from, errFrom := nodes.find(d.from)
		to, errTo := nodes.find(d.to)
		switch err := cmp.Or(errFrom, errTo); {
		case err != nil:
			return nil, source.errorf(d.line, "%w", err)
		case d.rate > 0 && from == to:
			local++
		case d.rate > 0:
			requests, pairs[[2]int{from, to}] = append(requests, request{name: d.name, from: from, to: to, rate: d.rate}), true
		}
	}
	if len(requests) == 0 {
		return nil, source.errorf(0, "there is no demand above 0 between two nodes")
	}
	if local > 0 {
		b.assumef("left out %s from a node to itself", count(local, "demand"))
	}
	if !slices.ContainsFunc(requests, func(r request) bool { return pairs[[2]int{r.to, r.from}] }) {
		b.assumef("each demand goes one way, from source to target; none is listed in both directions")
	}
	return requests, nil
}

// route searches once from each node that sends.
func (b *builder) route(requests []request) error {
	bySource, senders := make([][]*request, len(b.nodes)), 0
	for i := range requests {
		r := &requests[i]
		if bySource[r.from] = append(bySource[r.from], r); len(bySource[r.from]) == 1 {
			senders++
		}
	}
	if size := max(len(b.nodes), len(b.graph.hops)); senders > maxSearch/size {
		return b.errorf(0, "traffic starts at %d nodes, more than the limit of %d for a network of this size; use fewer flows", senders, maxSearch/size)
	}
	// What is printed must load again, so count the values that it will hold.
	const perNode, perQueue, perFlow = 7, 11, 17
	values := 100 + perNode*len(b.nodes) + perQueue*len(b.scenario.Queues)
	for from, sent := range bySource {
		if len(sent) == 0 {
			continue
		}
		paths := path.DijkstraFrom(simple.Node(from), b.graph)
		var reached []int
		for id := 0; sent[0].to == anywhere && id < len(b.nodes); id++ {
			if id != from && !math.IsInf(paths.WeightTo(int64(id)), 1) {
				reached = append(reached, id)
			}
		}
		for _, r := range sent {
			if r.to == anywhere {
				r.to = reached[below(len(reached), r.draw)]
			}
			r.route = b.hopsTo(paths, r.to)
			if values += perFlow + len(r.route); values > tree.MaxValues {
				return b.errorf(0, "the paths of %d flows would pass the limit of %d values in a scenario file; use fewer flows", len(requests), tree.MaxValues)
			}
		}
	}
	return nil
}

func (b *builder) hopsTo(paths path.Shortest, to int) []*hop {
	nodes, _ := paths.To(int64(to))
	hops := make([]*hop, max(len(nodes)-1, 0))
	for i := range hops {
		hops[i] = b.graph.hop(nodes[i].ID(), nodes[i+1].ID())
	}
	return hops
}

func (b *builder) keepRouted(requests []request) ([]request, error) {
	isCutOff := func(r request) bool { return len(r.route) == 0 }
	at, all := slices.IndexFunc(requests, isCutOff), len(requests)
	if at < 0 {
		return requests, nil
	}
	from, to := b.names[requests[at].from], b.names[requests[at].to]
	if requests = slices.DeleteFunc(requests, isCutOff); len(requests) == 0 {
		return nil, b.errorf(0, "no demand has a path; for one, no links lead from %q to %q", from, to)
	}
	b.assumef("left out %s with no path, such as from %q to %q", count(all-len(requests), "demand"), from, to)
	return requests, nil
}

// spread picks one queue at each hop, and adds the request to what those carry.
func (b *builder) spread(r request, carried []float64) []string {
	queues := b.scenario.Queues
	names := make([]string, len(r.route))
	for i, h := range r.route {
		best := slices.MinFunc(h.queues, func(p, q int) int {
			return cmp.Compare((carried[p]+r.rate)/queues[p].Rate, (carried[q]+r.rate)/queues[q].Rate)
		})
		carried[best] += r.rate
		names[i] = queues[best].Name
	}
	return names
}
