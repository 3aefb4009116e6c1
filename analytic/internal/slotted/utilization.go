package slotted

import (
	"context"
	"errors"
	"slices"

	"github.com/sojourn/sojourn/analytic/internal/links"
	"github.com/sojourn/sojourn/analytic/internal/method"
	"github.com/sojourn/sojourn/analytic/internal/slotted/law"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// Utilization gives the load as the utilization of each queue that no loss can reach.
var Utilization = method.Method{
	Name: "utilization",
	Applies: func(p *method.Problem) error {
		if !slices.Contains(newNetwork(p).unreachedByLoss(), true) {
			return errors.New("every queue has a finite buffer or lies downstream of one")
		}
		return nil
	},
	Solve: solveUtilization,
}

func (n *network) unreachedByLoss() []bool {
	return links.Throughout(n.next, func(q int) bool { return n.Queues[q].Buffer == 0 && n.Load[q] < 1 })
}

func solveUtilization(_ context.Context, p *method.Problem, out *method.Output) error {
	n := newNetwork(p)
	// A cycle can be unstable at loads below 1, though not if all its queues are
	// FIFO (Bramson, "Convergence to Equilibria for Fluid Models of FIFO Queueing
	// Networks") or all are Furthest-to-Go.
	fifo := links.Throughout(n.next, func(q int) bool { return links.InOrder(p, q) })
	ftg := links.Throughout(n.next, func(q int) bool { return p.Queues[q].Discipline == scenarios.FTG })
	acyclic := n.region(func(int) error { return nil })
	for q, ok := range n.unreachedByLoss() {
		if !ok {
			continue
		}
		// A run seldom covers a trace a whole number of times.
		kind := results.Approximation
		if n.traced(q) == nil && (acyclic.why[q] == nil || fifo[q] || ftg[q]) {
			kind = results.Exact
		}
		out.Row(results.Key{Series: of(results.Utilization, n.atQueue(q)), Stat: results.Mean}, kind, law.Closed(p.Load[q], 1))
	}
	return nil
}
