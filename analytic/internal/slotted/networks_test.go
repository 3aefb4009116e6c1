package slotted_test

import (
	"fmt"
	"slices"

	"github.com/sojourn/sojourn/scenarios"
)

var (
	geom     = scenarios.Geometric{Ratio: 0.29825, Max: 10}
	prob9by2 = scenarios.PMF{P: []float64{
		0.7827315, 0.12672893, 0.05172632, 0.01422369, 0.00672103, 0.00421834, 0.00421561, 0.00301286, 0.00221007, 0.00200725, 0.0022044,
	}}
	upToTwo = scenarios.PMF{P: []float64{0.75, 0.2, 0.05}}
)

// line returns queues Q1, Q2, ... with class0 through them all, and then class1, class2, ... at one each.
func line(through scenarios.Batch, cross ...scenarios.Batch) *scenarios.Scenario {
	s := &scenarios.Scenario{Name: "line", Flows: []scenarios.Flow{{Name: "class0", Batch: through}}}
	for i, batch := range cross {
		name := fmt.Sprint("Q", i+1)
		s.Queues, s.Flows[0].Path = append(s.Queues, scenarios.Queue{Name: name}), append(s.Flows[0].Path, name)
		if batch != nil {
			s.Flows = append(s.Flows, scenarios.Flow{Name: fmt.Sprint("class", i+1), Path: []string{name}, Batch: batch})
		}
	}
	return s
}

func evenLine(queues int, batch scenarios.Batch) *scenarios.Scenario {
	return line(batch, slices.Repeat([]scenarios.Batch{batch}, queues)...)
}

// tree returns queues q0, q1, ... in which each sends to its parent, and has a flow of its own. q0 is the head.
func tree(queues int, parent func(q int) int, batch scenarios.Batch) *scenarios.Scenario {
	s := &scenarios.Scenario{Name: "tree"}
	for q := range queues {
		path := []string{fmt.Sprint("q", q)}
		for at := q; at > 0; path = append(path, fmt.Sprint("q", at)) {
			at = parent(at)
		}
		s.Queues = append(s.Queues, scenarios.Queue{Name: path[0]})
		s.Flows = append(s.Flows, scenarios.Flow{Name: fmt.Sprint("f", q), Path: path, Batch: batch})
	}
	return s
}

func binary(q int) int { return (q - 1) / 2 }

// ftgExample is the tandem of Neely's slides, with every queue at the given load.
func ftgExample(load float64) *scenarios.Scenario {
	s := &scenarios.Scenario{Name: "ftg"}
	names := []string{"1", "2", "3", "4"}
	for i, share := range []float64{1, 1.0 / 4, 1.0 / 3, 1.0 / 2} {
		s.Queues = append(s.Queues, scenarios.Queue{Name: names[i], Discipline: scenarios.FTG})
		for j := i; j < 4; j++ {
			batch := scenarios.Poisson{Mean: load * share / float64(4-i)}
			s.Flows = append(s.Flows, scenarios.Flow{Name: names[i] + "to" + names[j], Path: names[i : j+1], Batch: batch})
		}
	}
	return s
}
