package links

import (
	"slices"

	"github.com/sojourn/sojourn/analytic/internal/method"
	"github.com/sojourn/sojourn/analytic/internal/times"
	"github.com/sojourn/sojourn/scenarios"
)

// A Network is a continuous problem with the structure that takes a pass over
// all routes to find.
type Network struct {
	*method.Problem
	Rate   []float64 // by flow: packets per unit of time
	Length []float64 // by flow: the mean
	Next   [][]int   // by queue: see Successors
	// ProductForm marks the queues that, with all upstream of them, make a
	// network of Kelly's kind ("Reversibility and Stochastic Networks"). Each
	// holds as many packets as an M/M/1 queue, and what leaves them all is Poisson.
	ProductForm []bool

	poisson, exponential []bool // by flow: of its gaps, of its lengths
}

// New finds the structure of p.
func New(p *method.Problem) *Network {
	flows := len(p.Flows)
	n := &Network{
		Problem: p, Rate: make([]float64, flows), Length: make([]float64, flows), Next: Successors(p),
		poisson: make([]bool, flows), exponential: make([]bool, flows),
	}
	for i := range p.Flows {
		f := &p.Flows[i]
		n.Rate[i], n.Length[i] = f.Rate(), new(scenarios.Queue).ServiceMoment(f, 1)
		n.poisson[i], n.exponential[i] = Poisson(f), times.Of(f.Length, 1).Exponential()
	}
	n.ProductForm = Throughout(n.Next, n.markovian)
	return n
}

// MeanService returns the mean service time of flow f at q.
func (n *Network) MeanService(q, f int) float64 {
	if law := n.Queues[q].Service; law != nil {
		return law.Moment(1)
	}
	return n.Length[f] / n.Queues[q].Speed()
}

// OneMean reports whether all flows at q have the same mean service time.
func (n *Network) OneMean(q int) bool {
	visits := n.Visits[q]
	return !slices.ContainsFunc(visits, func(v method.Visit) bool {
		return !same(n.MeanService(q, v.Flow), n.MeanService(q, visits[0].Flow))
	})
}

// Markov reports whether flow f is Poisson with exponential service at q.
func (n *Network) Markov(q, f int) bool {
	if law := n.Queues[q].Service; law != nil {
		return n.poisson[f] && times.Of(law, 1).Exponential()
	}
	return n.poisson[f] && n.exponential[f]
}

// markovian reports whether q has product form, given that its feeders have.
func (n *Network) markovian(q int) bool {
	return n.Queues[q].Buffer == 0 && n.Load[q] < 1 &&
		!slices.ContainsFunc(n.Visits[q], func(v method.Visit) bool { return !n.Markov(q, v.Flow) || !n.fresh(q, v) }) &&
		n.OneMean(q) && OneRank(n.Problem, q)
}

// fresh reports whether v's service time at q owes nothing to its earlier ones.
func (n *Network) fresh(q int, v method.Visit) bool {
	if n.Lengths == scenarios.Redrawn || n.Queues[q].Service != nil {
		return true
	}
	return !slices.ContainsFunc(n.Route[v.Flow][:v.Hop], func(earlier int) bool { return n.Queues[earlier].Service == nil })
}

// An Overtaking tells on which routes packets can be overtaken.
type Overtaking struct {
	*Network
	// Marks are a flow's number plus one, so that they need no clearing.
	onRoute, seen []int
}

// Overtaking prepares the test.
func (n *Network) Overtaking() *Overtaking {
	return &Overtaking{n, make([]int, len(n.Queues)), make([]int, len(n.Queues))}
}

// Free reports whether neither a packet nor its effects can leave f's route
// before its end and join it again. In a product-form network the delays along
// such a route are independent (Walrand and Varaiya, "Sojourn Times and the
// Overtaking Condition in Jacksonian Networks"). It may be asked once for each flow.
func (o *Overtaking) Free(f int) bool {
	route, mark := o.Route[f], f+1
	for _, q := range route {
		if o.onRoute[q] = mark; !InOrder(o.Problem, q) {
			return false
		}
	}
	var reached []int
	for hop, q := range route[:len(route)-1] {
		for _, to := range o.Next[q] {
			if to != route[hop+1] {
				reached = append(reached, to)
			}
		}
	}
	for i := 0; i < len(reached); i++ {
		q := reached[i]
		if o.onRoute[q] == mark {
			return false
		}
		if o.seen[q] != mark {
			o.seen[q] = mark
			reached = append(reached, o.Next[q]...)
		}
	}
	return true
}
