package continuous

import (
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/sojourn/sojourn/scenarios"
)

// A wiring is the fast engine's view of a network: stages joined by lanes.
// A lane holds packets in order of time. Lane i < len(flows) holds the births
// of flow i; each other lane leads from one queue to one stage, or out.
type wiring struct {
	// stages are ordered so that no packet goes back to an earlier one.
	stages []stage
	exits  []int32
	lanes  int
	routes []route // by hop
}

// A stage is one queue, or several that the flows join in cycles.
type stage struct {
	queues, inputs []int32
	// straight marks one queue that loses no packet, draws no length and feeds one lane.
	straight bool
}

// A route says how packets come to a hop and go on from it.
type route struct {
	queue, redraw int32 // as in hop
	input         int32 // the place of its lane among the stage's inputs
	out           int32 // the lane that it feeds
	loops         bool  // out is an input of the same stage
}

// fastApplies reports whether a packet's departure is known when it arrives.
func fastApplies(n *network) bool {
	return !n.randomTies && n.minService > 0 &&
		!slices.ContainsFunc(n.queues, func(q queueSpec) bool { return q.discipline != scenarios.FIFO })
}

func newWiring(n *network) *wiring {
	w := &wiring{stages: findStages(n), lanes: len(n.flows), routes: make([]route, len(n.hops))}
	stageOf := make([]int, len(n.queues))
	for i, s := range w.stages {
		for _, q := range s.queues {
			stageOf[q] = i
		}
	}
	const outside = -1
	type link struct{ queue, stage int }
	type lane struct{ index, input int32 }
	known := map[link]lane{}
	for i, h := range n.hops {
		if n.flows[h.flow].first == int32(i) {
			w.routes[i].input = w.stages[stageOf[h.queue]].addInput(h.flow)
		}
		to := link{int(h.queue), outside}
		if h.toGo > 0 {
			to.stage = stageOf[n.hops[i+1].queue]
		}
		l, ok := known[to]
		if !ok {
			l.index = int32(w.lanes)
			if w.lanes++; to.stage == outside {
				w.exits = append(w.exits, l.index)
			} else {
				l.input = w.stages[to.stage].addInput(l.index)
			}
			known[to] = l
		}
		w.routes[i].queue, w.routes[i].redraw = h.queue, h.redraw
		w.routes[i].out, w.routes[i].loops = l.index, to.stage == stageOf[h.queue]
		if h.toGo > 0 {
			w.routes[i+1].input = l.input
		}
	}
	for i := range w.stages {
		s := &w.stages[i]
		q := &n.queues[s.queues[0]]
		s.straight = len(s.queues) == 1 && q.buffer == 0 && !slices.ContainsFunc(q.hops, func(h int32) bool {
			return w.routes[h].redraw != ownLength || w.routes[h].out != w.routes[q.hops[0]].out
		})
	}
	return w
}

func (s *stage) addInput(lane int32) (place int32) {
	s.inputs = append(s.inputs, lane)
	return int32(len(s.inputs) - 1)
}

// findStages returns the strongly connected sets of queues, upstream first.
func findStages(n *network) []stage {
	g := simple.NewDirectedGraph()
	for q := range n.queues {
		g.AddNode(simple.Node(q))
	}
	for i, h := range n.hops {
		if h.toGo > 0 && !g.HasEdgeFromTo(int64(h.queue), int64(n.hops[i+1].queue)) {
			g.SetEdge(simple.Edge{F: simple.Node(h.queue), T: simple.Node(n.hops[i+1].queue)})
		}
	}
	var stages []stage
	for _, nodes := range slices.Backward(topo.TarjanSCC(g)) {
		var s stage
		for _, node := range nodes {
			s.queues = append(s.queues, int32(node.ID()))
		}
		stages = append(stages, s)
	}
	return stages
}
