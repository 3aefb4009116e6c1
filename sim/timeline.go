package sim

import (
	"context"
	"errors"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// A Visit is one packet's passage through one queue. Times count from the
// start of the run.
type Visit struct {
	Flow, Queue int   // indexes into the scenario
	Packet      int64 // its number within the flow, from 0
	// On the slotted clock Departed is Started + 1. A lost packet has only Arrived.
	Arrived, Started, Departed float64
	Lost                       bool
}

// Timeline makes the first run of [Simulate] on the plain engine and passes
// every visit of a measured packet to observe. Set Options.Warmup to NoWarmup
// to see the run from its first packet.
func Timeline(ctx context.Context, s *scenarios.Scenario, opts Options, observe func(Visit)) error {
	if observe == nil {
		return errors.New("a timeline needs a function to observe it")
	}
	x, err := prepare(s, opts)
	if err != nil {
		return err
	}
	plan := x.plan(0)
	plan.Observe = func(v tally.Visit) { observe(Visit(v)) }
	_, err = x.engine.Run(ctx, plan)
	return err
}
