package jiang

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn/sojourn/analytic/discrete"
	"github.com/sojourn/sojourn/analytic/internal/links"
	"github.com/sojourn/sojourn/analytic/internal/method"
	"github.com/sojourn/sojourn/analytic/internal/search"
	"github.com/sojourn/sojourn/analytic/internal/times"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// Slotted returns the bounds for the slotted clock.
func Slotted() []method.Method {
	var methods []method.Method
	for f, name := range formNames {
		methods = append(methods, method.Method{Name: name, Applies: anyEntryQueue, Solve: form(f).solveSlotted})
	}
	return append(methods, concatenation)
}

// independentSlots returns the reason why q's input from outside is not
// independent from slot to slot, or why q has no steady state without loss.
func independentSlots(p *method.Problem, q int) error {
	switch {
	case p.Queues[q].Buffer > 0:
		return fmt.Errorf("queue %q has a finite buffer", p.Queues[q].Name)
	case p.Load[q] >= 1:
		return fmt.Errorf("queue %q is overloaded, at load %.4g", p.Queues[q].Name, p.Load[q])
	}
	for _, v := range p.Visits[q] {
		if _, ok := p.Flows[v.Flow].Batch.(scenarios.IID); !ok {
			return fmt.Errorf("the batches of flow %q are not independent from slot to slot", p.Flows[v.Flow].Name)
		}
	}
	return nil
}

// entryQueues lists the queues fed only by independent batches from outside, busiest first.
func entryQueues(p *method.Problem) (queues []int, left links.Reasons) {
	for q, visits := range p.Visits {
		if p.Load[q] == 0 || slices.ContainsFunc(visits, func(v method.Visit) bool { return v.Hop > 0 }) {
			continue
		}
		if err := independentSlots(p, q); err != nil {
			left.Add("%w", err)
			continue
		}
		queues = append(queues, q)
	}
	slices.SortStableFunc(queues, func(a, b int) int { return cmp.Compare(p.Load[b], p.Load[a]) })
	return queues, left
}

func anyEntryQueue(p *method.Problem) error {
	if queues, left := entryQueues(p); len(queues) == 0 {
		return cmp.Or(left.Err(), errors.New("no queue is fed only from outside the network"))
	}
	return nil
}

func batchOf(f *scenarios.Flow) discrete.Dist {
	return discrete.New(0, f.Batch.(scenarios.IID).Probabilities())
}

// cumulant returns log E[exp(θX)].
func cumulant(d discrete.Dist, theta float64) float64 {
	return times.LogMean(d.Max()-d.Min()+1, func(i int) (float64, float64) {
		return d.Prob(d.Min() + i), theta * float64(d.Min()+i)
	})
}

// place returns the law of the number ahead of a typical packet in its own
// batch. Large batches hold more than their share of the packets.
func place(batch discrete.Dist) discrete.Dist {
	masses := make([]float64, batch.Max())
	for k := range masses {
		masses[k] = batch.Survival(k)
	}
	return discrete.New(0, masses).Normalize()
}

// others returns the law of the number of others in a typical packet's batch.
func others(batch discrete.Dist) discrete.Dist {
	masses := make([]float64, batch.Max())
	for k := range masses {
		masses[k] = float64(k+1) * batch.Prob(k+1)
	}
	return discrete.New(0, masses).Normalize()
}

// An entry is a queue fed only from outside. The work that a slot inherits is
// the maximum of a walk with steps of the slot's arrivals less one.
type entry struct {
	form
	batches []discrete.Dist // in tie order
	total   discrete.Dist
	limit   float64 // θ₀
}

func newEntry(f form, p *method.Problem, q int) *entry {
	e := &entry{form: f}
	for _, v := range p.Visits[q] {
		e.batches = append(e.batches, batchOf(&p.Flows[v.Flow]))
	}
	e.total = discrete.Convolve(e.batches...)
	e.limit = search.Edge(1, func(theta float64) bool { return cumulant(e.total, theta) <= theta })
	return e
}

// behind bounds the inherited work plus an independent number of packets.
func (e *entry) behind(ahead discrete.Dist) bound {
	lines := over
	if e.form == kingman {
		lines = only
	}
	return newBound(lines(e.limit, func(theta float64) float64 {
		logFactor := cumulant(ahead, theta)
		if e.form == chernoffMinPlus || e.form == chernoffMaxPlus {
			logFactor += logGeometricSum(cumulant(e.total, theta) - theta) // (37)
		}
		if e.form == chernoffMaxPlus {
			// (44) sums over the slots that bring packets, and not over all.
			logFactor += math.Log1p(-e.total.Prob(0) * math.Exp(-theta))
		}
		return logFactor
	}), true)
}

// ahead returns the law of the packets of its own slot that precede a typical
// packet of the i-th flow. Under random ties it counts them all.
func (e *entry) ahead(i int, ties scenarios.Ties) discrete.Dist {
	if len(e.batches) == 1 || ties == scenarios.Listed {
		return discrete.Convolve(append(slices.Clone(e.batches[:i]), place(e.batches[i]))...)
	}
	all := slices.Clone(e.batches)
	all[i] = others(all[i])
	return discrete.Convolve(all...)
}

func (f form) solveSlotted(ctx context.Context, p *method.Problem, out *method.Output) error {
	queues, left := entryQueues(p)
	detailed, terms := links.Detailed(p), 0
	for i, q := range queues {
		if terms > maxTerms {
			noteBusiest(out, i, len(queues))
			break
		}
		e, before := newEntry(f, p, q), len(out.Tails)
		out.Law(results.Series{Quantity: results.Occupancy, Queue: p.Queues[q].Name}, results.UpperBound, e.behind(e.total))
		if links.InOrder(p, q) {
			e.reportWaits(p, q, detailed, out)
		} else {
			left.Add("queue %q is not first in, first out, so only its occupancy is bounded", p.Queues[q].Name)
		}
		terms += (len(out.Tails) - before) * e.total.Max()
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	left.Note(out)
	return nil
}

func (e *entry) reportWaits(p *method.Problem, q int, detailed bool, out *method.Output) {
	name, visits := p.Queues[q].Name, p.Visits[q]
	all := e.behind(place(e.total))
	reportWait(out, "", name, all, 1)
	if !slices.ContainsFunc(p.Route, func(route []int) bool { return len(route) > 1 || route[0] != q }) {
		reportWait(out, "", "", all, 1)
	}
	if len(visits)*e.total.Max() > maxTerms/4 {
		return
	}
	for i, v := range visits {
		alone := len(p.Route[v.Flow]) == 1
		if e.batches[i].Max() == 0 || !detailed && !alone {
			continue
		}
		wait := e.behind(e.ahead(i, p.Ties))
		if detailed {
			reportWait(out, p.Flows[v.Flow].Name, name, wait, 1)
		}
		if alone {
			reportWait(out, p.Flows[v.Flow].Name, "", wait, 1)
		}
	}
}

// reportWait adds a wait, and the delay that a slot of service at each queue makes of it.
func reportWait(out *method.Output, flow, queue string, wait bound, hops int) {
	out.Law(results.Series{Quantity: results.Wait, Flow: flow, Queue: queue}, results.UpperBound, wait)
	out.Law(results.Series{Quantity: results.Delay, Flow: flow, Queue: queue}, results.UpperBound, wait.shifted(float64(hops)))
}
