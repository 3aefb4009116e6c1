// Package method is what an analytic method is given and how it answers.
package method

import (
	"context"

	"github.com/sojourn/sojourn/scenarios"
)

// StatesLimit is the largest budget of states that a user may ask for.
const StatesLimit = 200_000_000

// A Method is one way of solving a network.
type Method struct {
	// Name fills the method column of its rows.
	Name string
	// Applies returns nil, or the reason why the method says nothing here.
	Applies func(*Problem) error
	// Solve adds rows to out. Its error, such as a chain past the budget,
	// becomes a warning, and the rows added so far stay.
	Solve func(ctx context.Context, p *Problem, out *Output) error
}

// A Problem is a valid scenario, its structure, and the figures asked for.
type Problem struct {
	*scenarios.Scenario
	Route [][]int   // by flow: indexes of its queues
	Load  []float64 // by queue
	// Visits lists the flows at each queue, in tie order.
	Visits [][]Visit

	Quantiles, Tail []float64
	MaxStates       int

	rounding float64 // the relative error of a closed form
}

// A Visit is a flow's passage through one queue.
type Visit struct {
	Flow int
	Hop  int // the queue's place on the flow's path, from 0
}

// NewProblem indexes s.
func NewProblem(s *scenarios.Scenario, quantiles, tail []float64, maxStates int) *Problem {
	p := &Problem{
		Scenario: s, Route: s.Routes(), Load: s.Loads(), Visits: make([][]Visit, len(s.Queues)),
		Quantiles: quantiles, Tail: tail, MaxStates: maxStates,
	}
	for f, route := range p.Route {
		for hop, q := range route {
			p.Visits[q] = append(p.Visits[q], Visit{f, hop})
		}
	}
	// Most closed forms divide by 1 − load, which magnifies the rounding of the load.
	slack := 1.0
	for _, load := range p.Load {
		if load < 1 {
			slack = min(slack, max(1-load, 1e-12))
		}
	}
	p.rounding = 1e-14 / slack
	return p
}

// Used returns the number of queues that some flow visits.
func (p *Problem) Used() int {
	count := 0
	for _, visits := range p.Visits {
		if len(visits) > 0 {
			count++
		}
	}
	return count
}
