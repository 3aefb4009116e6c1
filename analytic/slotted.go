package analytic

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn/sojourn/analytic/discrete"
	"github.com/sojourn/sojourn/analytic/internal/jiang"
	"github.com/sojourn/sojourn/analytic/internal/links"
	"github.com/sojourn/sojourn/analytic/internal/method"
	"github.com/sojourn/sojourn/analytic/internal/slotted"
	"github.com/sojourn/sojourn/scenarios"
)

// slottedMethods are tried in order, bounds last.
var slottedMethods = append([]method.Method{
	links.Utilization,
	slotted.SingleQueue,
	slotted.Joint,
	slotted.Algorithm1,
	slotted.Tree,
	slotted.TreeSmoothing,
	slotted.FTG,
}, jiang.Slotted()...)

// DepartureGaps returns the inter-departure laws of the method algorithm-1 for
// a flow along a line of FIFO queues with iid batches: for each queue on its
// path, the slots between the departures of the first packets of two successive
// batches. Past the first queue they are approximations.
func DepartureGaps(ctx context.Context, s *scenarios.Scenario, flow string) ([]discrete.Dist, error) {
	p, err := slottedProblem(s)
	if err != nil {
		return nil, err
	}
	index := slices.IndexFunc(s.Flows, func(f scenarios.Flow) bool { return f.Name == flow })
	if index < 0 {
		return nil, fmt.Errorf("there is no flow %q", flow)
	}
	gaps, err := slotted.DepartureGaps(ctx, p, index)
	if err != nil {
		return nil, err
	}
	laws := make([]discrete.Dist, len(gaps))
	for hop, masses := range gaps {
		laws[hop] = discrete.New(0, masses)
	}
	return laws, nil
}

// ReducedTree returns the two-stage equivalent model of a queue at the head of
// a slotted tree: that queue and those that feed it, with every flow entering at
// the first of them on its path. The queue's occupancy has the same law in both.
// The model shares its batch laws with s.
func ReducedTree(s *scenarios.Scenario, queue string) (*scenarios.Scenario, error) {
	p, err := slottedProblem(s)
	if err != nil {
		return nil, err
	}
	head := slices.IndexFunc(s.Queues, func(q scenarios.Queue) bool { return q.Name == queue })
	if head < 0 {
		return nil, fmt.Errorf("there is no queue %q", queue)
	}
	if err := slotted.InTree(p, head); err != nil {
		return nil, err
	}
	reduced := &scenarios.Scenario{Name: s.Name + "-reduced", Ties: s.Ties}
	kept := map[string]bool{}
	for _, v := range p.Visits[head] {
		flow := s.Flows[v.Flow]
		flow.Path = slices.Clone(flow.Path[max(v.Hop-1, 0) : v.Hop+1])
		reduced.Flows, kept[flow.Path[0]], kept[queue] = append(reduced.Flows, flow), true, true
	}
	reduced.Queues = slices.DeleteFunc(slices.Clone(s.Queues), func(q scenarios.Queue) bool { return !kept[q.Name] })
	return reduced, reduced.Validate()
}

func slottedProblem(s *scenarios.Scenario) (*method.Problem, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if s.Clock != scenarios.Slotted {
		return nil, errors.New("the scenario is not on the slotted clock")
	}
	return method.NewProblem(s, nil, nil, DefaultMaxStates), nil
}
