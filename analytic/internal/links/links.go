// Package links finds the structure in a network that the methods rely on:
// which queues feed which and, on the continuous clock, which have product form,
// which see Poisson or renewal arrivals, and where packets cannot overtake.
package links

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn/sojourn/analytic/internal/method"
	"github.com/sojourn/sojourn/analytic/internal/times"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// maxDetailedVisits is the most passages of flows through queues for which
// each passage gets rows of its own.
const maxDetailedVisits = 1000

// Detailed reports whether the network is small enough for rows on each flow
// at each queue. A larger one has them per queue, and per flow end to end.
func Detailed(p *method.Problem) bool {
	visits := 0
	for _, route := range p.Route {
		visits += len(route)
	}
	return visits <= maxDetailedVisits
}

// Rank returns a packet's place in the order of service at q: lower goes first.
func Rank(p *method.Problem, q int, v method.Visit) int {
	switch p.Queues[q].Discipline {
	case scenarios.Priority:
		return p.Flows[v.Flow].Priority
	case scenarios.FTG:
		return v.Hop - len(p.Route[v.Flow])
	case scenarios.NTG:
		return len(p.Route[v.Flow]) - v.Hop
	}
	return 0
}

// OneRank reports whether q's discipline makes no difference between its flows.
func OneRank(p *method.Problem, q int) bool {
	if d := p.Queues[q].Discipline; d == scenarios.FIFO || d == scenarios.LIFO {
		return true
	}
	visits := p.Visits[q]
	return !slices.ContainsFunc(visits, func(v method.Visit) bool { return Rank(p, q, v) != Rank(p, q, visits[0]) })
}

// InOrder reports whether q serves packets in their order of arrival.
func InOrder(p *method.Problem, q int) bool {
	return p.Queues[q].Discipline != scenarios.LIFO && OneRank(p, q)
}

// Poisson reports whether f's packets enter the network as a Poisson process.
func Poisson(f *scenarios.Flow) bool {
	return Renewal(f) && times.Of(f.Interarrival, 1).Exponential()
}

// Renewal reports whether the gaps between f's packets are independent draws.
func Renewal(f *scenarios.Flow) bool {
	return f.Interarrival != nil && f.Shaper == nil && f.Trace == nil
}

// Service returns the law of the service time of flow f at q. The flow must
// not be a trace, unless the queue has a law of its own.
func Service(p *method.Problem, q, f int) times.Law {
	queue := &p.Queues[q]
	if queue.Service != nil {
		return times.Of(queue.Service, 1)
	}
	return times.Of(p.Flows[f].Length, 1/queue.Speed())
}

// FixedService returns the service time at q, if it is the same for every packet.
func FixedService(p *method.Problem, q int) (float64, bool) {
	fixed := 0.0
	for i, v := range p.Visits[q] {
		if p.Flows[v.Flow].Trace != nil && p.Queues[q].Service == nil {
			return 0, false
		}
		time, ok := Service(p, q, v.Flow).Constant()
		if !ok || i > 0 && !same(time, fixed) {
			return 0, false
		}
		fixed = time
	}
	return fixed, fixed > 0
}

// same reports whether two figures differ by no more than a change of units can cause.
func same(a, b float64) bool { return math.Abs(a-b) <= 1e-14*min(a, b) }

// Next returns the queue to which v's packets go on, or −1.
func Next(p *method.Problem, v method.Visit) int {
	if route := p.Route[v.Flow]; v.Hop+1 < len(route) {
		return route[v.Hop+1]
	}
	return -1
}

// Successors lists, for each queue, those to which it sends packets.
func Successors(p *method.Problem) [][]int {
	next, lastFrom := make([][]int, len(p.Queues)), slices.Repeat([]int{-1}, len(p.Queues))
	for q, visits := range p.Visits {
		for _, v := range visits {
			if to := Next(p, v); to >= 0 && lastFrom[to] != q {
				lastFrom[to] = q
				next[q] = append(next[q], to)
			}
		}
	}
	return next
}

// Invert turns lists of successors into lists of predecessors.
func Invert(next [][]int) [][]int {
	previous := make([][]int, len(next))
	for q := range next {
		for _, to := range next[q] {
			previous[to] = append(previous[to], q)
		}
	}
	return previous
}

// Throughout reports, for each queue, whether holds is true of it and of every
// queue from which packets can reach it.
func Throughout(next [][]int, holds func(q int) bool) []bool {
	good := make([]bool, len(next))
	var spoiled []int
	for q := range next {
		if good[q] = holds(q); !good[q] {
			spoiled = append(spoiled, q)
		}
	}
	for i := 0; i < len(spoiled); i++ {
		for _, to := range next[spoiled[i]] {
			if good[to] {
				good[to] = false
				spoiled = append(spoiled, to)
			}
		}
	}
	return good
}

// Upstream lists the queues that lie neither on a cycle nor downstream of one,
// each after all that feed it.
func Upstream(next [][]int) []int {
	var order []int
	feeders := make([]int, len(next))
	for q, previous := range Invert(next) {
		if feeders[q] = len(previous); feeders[q] == 0 {
			order = append(order, q)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, to := range next[order[i]] {
			if feeders[to]--; feeders[to] == 0 {
				order = append(order, to)
			}
		}
	}
	return order
}

// Reasons gathers why a method passes over queues or flows, so that it can say
// so once however many they are. The zero value is empty.
type Reasons struct {
	first error
	count int
}

// Add records the reason for one queue or flow.
func (r *Reasons) Add(format string, args ...any) {
	if r.count++; r.first == nil {
		r.first = fmt.Errorf(format, args...)
	}
}

// Err returns the first reason and the number of the others, or nil.
func (r *Reasons) Err() error {
	if r.count > 1 {
		return fmt.Errorf("%w (and %d more left out)", r.first, r.count-1)
	}
	return r.first
}

// Note tells the reader what was left out, if anything.
func (r *Reasons) Note(out *method.Output) {
	if err := r.Err(); err != nil {
		out.Note(results.Skipped, "%v", err)
	}
}
