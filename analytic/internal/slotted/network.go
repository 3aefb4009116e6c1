// Package slotted holds the analytic methods of the slotted clock: which queues
// each applies to, and the rows that it gives. The mathematics is in its subpackages.
package slotted

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn/sojourn/analytic/internal/links"
	"github.com/sojourn/sojourn/analytic/internal/method"
	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
	"github.com/sojourn/sojourn/analytic/internal/slotted/traffic"
	"github.com/sojourn/sojourn/scenarios"
)

// A network is a problem with the links between its queues.
type network struct {
	*method.Problem
	next, previous [][]int
	rates          []float64         // by flow
	sources        []*traffic.Source // by flow, once asked for
}

func newNetwork(p *method.Problem) *network {
	n := &network{Problem: p, next: links.Successors(p), sources: make([]*traffic.Source, len(p.Flows))}
	n.previous = links.Invert(n.next)
	for f := range p.Flows {
		n.rates = append(n.rates, p.Flows[f].Rate())
	}
	return n
}

func (n *network) source(b *budget.Budget, flow int) (*traffic.Source, error) {
	if n.sources[flow] == nil {
		if err := b.Spend(budget.Call); err != nil {
			return nil, err
		}
		s, err := traffic.FromBatch(n.Flows[flow].Batch)
		if err != nil {
			return nil, err
		}
		if err := b.Charge(budget.Kept * float64(s.Phases()*(s.Largest()+s.Phases()))); err != nil {
			return nil, err
		}
		n.sources[flow] = s
	}
	return n.sources[flow], nil
}

// sourcesAt returns the sources of the flows at q, in tie order.
func (n *network) sourcesAt(b *budget.Budget, q int) ([]*traffic.Source, error) {
	sources := make([]*traffic.Source, len(n.Visits[q]))
	for i, v := range n.Visits[q] {
		var err error
		if sources[i], err = n.source(b, v.Flow); err != nil {
			return nil, err
		}
	}
	return sources, nil
}

// traced returns an error if a flow at q is a recorded trace.
func (n *network) traced(q int) error {
	for _, v := range n.Visits[q] {
		if _, ok := scenarios.AsMarkov(n.Flows[v.Flow].Batch); !ok {
			return fmt.Errorf("flow %s is a trace", n.Flows[v.Flow].Name)
		}
	}
	return nil
}

// lossless returns nil if q has a steady state in which it serves all that its
// sources send, provided that the queues before it do.
func (n *network) lossless(q int) error {
	switch {
	case n.Queues[q].Buffer > 0:
		return fmt.Errorf("queue %s has a finite buffer", n.Queues[q].Name)
	case n.Load[q] >= 1:
		return fmt.Errorf("queue %s is overloaded", n.Queues[q].Name)
	}
	return n.traced(q)
}

// A region is the queues that meet a condition, as do all that feed them.
type region struct {
	queues []int   // each after those that feed it
	why    []error // by queue: nil if it is in the region
}

func (n *network) region(condition func(q int) error) region {
	r := region{why: make([]error, len(n.Queues))}
	for q := range r.why {
		r.why[q] = errCycle
	}
	for _, q := range links.Upstream(n.next) {
		if i := slices.IndexFunc(n.previous[q], func(from int) bool { return r.why[from] != nil }); i >= 0 {
			r.why[q] = r.why[n.previous[q][i]]
		} else if r.why[q] = condition(q); r.why[q] == nil && len(n.Visits[q]) > 0 {
			r.queues = append(r.queues, q)
		}
	}
	return r
}

var errCycle = errors.New("the flows form a cycle")

// downstream returns nil if the region holds a queue that others feed, and
// otherwise the reason why it does not.
func (n *network) downstream(r region) error {
	if slices.ContainsFunc(r.queues, func(q int) bool { return len(n.previous[q]) > 0 }) {
		return nil
	}
	for q, why := range r.why {
		if len(n.previous[q]) > 0 {
			return why
		}
	}
	return errOneHop
}

// lines returns the queues at the end of a line of FIFO queues.
func (n *network) lines() region {
	return n.region(func(q int) error {
		switch name := n.Queues[q].Name; {
		case len(n.previous[q]) > 1:
			return fmt.Errorf("queue %s is fed by several queues, so it is not on a line", name)
		case !links.InOrder(n.Problem, q):
			return fmt.Errorf("queue %s is not first in, first out", name)
		}
		return n.lossless(q)
	})
}
