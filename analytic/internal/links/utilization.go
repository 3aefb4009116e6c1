package links

import (
	"context"
	"errors"
	"slices"

	"github.com/sojourn/sojourn/analytic/internal/method"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// Utilization gives, on either clock, the load as the utilization of each queue
// that no loss can reach.
var Utilization = method.Method{Name: "utilization", Applies: anyLossless, Solve: solveUtilization}

func lossless(p *method.Problem, next [][]int) []bool {
	return Throughout(next, func(q int) bool { return p.Queues[q].Buffer == 0 && p.Load[q] < 1 })
}

func anyLossless(p *method.Problem) error {
	if !slices.Contains(lossless(p, Successors(p)), true) {
		return errors.New("every queue has a finite buffer or lies downstream of one")
	}
	return nil
}

func solveUtilization(_ context.Context, p *method.Problem, out *method.Output) error {
	n := New(p)
	// A cycle can be unstable at loads below 1, though not if its queues are
	// FIFO with one mean service time each (Bramson, "Convergence to Equilibria
	// for Fluid Models of FIFO Queueing Networks").
	stable := Throughout(n.Next, func(q int) bool { return InOrder(p, q) && n.OneMean(q) })
	// Nor is it if they are all slotted and Furthest-to-Go.
	ftg := Throughout(n.Next, func(q int) bool { return p.Clock == scenarios.Slotted && p.Queues[q].Discipline == scenarios.FTG })
	for _, q := range Upstream(n.Next) {
		stable[q] = true
	}
	for q, ok := range lossless(p, n.Next) {
		if !ok {
			continue
		}
		// A run seldom covers a trace a whole number of times.
		replayed := slices.ContainsFunc(p.Visits[q], func(v method.Visit) bool {
			_, counts := p.Flows[v.Flow].Batch.(scenarios.CountTrace)
			return counts || p.Flows[v.Flow].Trace != nil
		})
		kind := results.Approximation
		if !replayed && (stable[q] || ftg[q] || n.ProductForm[q]) {
			kind = results.Exact
		}
		out.Stat(results.Series{Quantity: results.Utilization, Queue: p.Queues[q].Name}, results.Mean, kind, p.Load[q])
	}
	return nil
}
