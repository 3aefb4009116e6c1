package studies

import (
	"context"
	"slices"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim"
)

// A samplePath is the first slots of one run of a slotted tree.
type samplePath struct {
	arrivals [][]int // from outside, by flow and slot
	// served and occupancy are those of the head, by slot.
	served, occupancy []int
}

// record runs a tree whose flows all end at one queue, the head.
func (s *activeStudy) record(ctx context.Context, tree *scenarios.Scenario, slots int) (*samplePath, error) {
	p := &samplePath{served: make([]int, slots), occupancy: make([]int, slots)}
	for range tree.Flows {
		p.arrivals = append(p.arrivals, make([]int, slots))
	}
	routes := tree.Routes()
	err := s.timeline(ctx, tree, int64(slots), func(v sim.Visit) {
		route, arrived, started := routes[v.Flow], int(v.Arrived), int(v.Started)
		if v.Queue == route[0] {
			p.arrivals[v.Flow][arrived]++
		}
		if v.Queue != route[len(route)-1] || v.Lost {
			return
		}
		if started < slots {
			p.served[started]++
		}
		for slot := arrived; slot < min(started+1, slots); slot++ {
			p.occupancy[slot]++
		}
	})
	return p, err
}

// lastStages returns the tree without the queues further from the head than
// these stages. Flows that entered there enter at the first queue left.
func lastStages(tree *scenarios.Scenario, name string, stages int) *scenarios.Scenario {
	model := variant(tree, name)
	used := map[string]bool{}
	for i := range model.Flows {
		f := &model.Flows[i]
		f.Path = f.Path[max(len(f.Path)-stages, 0):]
		for _, queue := range f.Path {
			used[queue] = true
		}
	}
	model.Queues = slices.DeleteFunc(model.Queues, func(q scenarios.Queue) bool { return !used[q.Name] })
	return model
}

// replay feeds a tree's recorded arrivals to its last stages, each flow late by
// one slot for every queue that it skips: those queues have become delay lines.
func (s *activeStudy) replay(ctx context.Context, tree *scenarios.Scenario, p *samplePath, stages int) (*samplePath, error) {
	model := lastStages(tree, tree.Name+"-delay-lines", stages)
	for i := range model.Flows {
		f := &model.Flows[i]
		late := make([]int, len(tree.Flows[i].Path)-len(f.Path))
		// Silence after the record keeps a burst in a short one from looking like an overload.
		silence := make([]int, len(model.Flows)*total(p.arrivals[i]))
		f.Batch = scenarios.CountTrace{Counts: slices.Concat(late, p.arrivals[i], silence, []int{0})}
	}
	return s.record(ctx, model, len(p.served))
}

func total(counts []int) (sum int) {
	for _, n := range counts {
		sum += n
	}
	return sum
}

// differences counts the slots in which two records differ.
func differences(a, b []int) (n int) {
	for slot := range a {
		if a[slot] != b[slot] {
			n++
		}
	}
	return n
}
