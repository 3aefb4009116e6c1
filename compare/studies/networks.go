package studies

import (
	"fmt"
	"slices"

	"github.com/sojourn/sojourn/scenarios"
)

// builtins does not look at the working folder, where a file might have the same name.
func builtins(names ...string) ([]*scenarios.Scenario, error) {
	networks := make([]*scenarios.Scenario, len(names))
	for i, name := range names {
		source, err := scenarios.Source(name)
		if err != nil {
			return nil, err
		}
		if networks[i], err = scenarios.Parse(name, source); err != nil {
			return nil, err
		}
	}
	return networks, nil
}

// variant returns a copy whose queues and flows can be changed.
func variant(s *scenarios.Scenario, name string) *scenarios.Scenario {
	c := *s
	c.Name, c.Description = name, ""
	c.Queues, c.Flows = slices.Clone(s.Queues), slices.Clone(s.Flows)
	return &c
}

// lineFlow is the name of the one flow of a serverLine, and of the built-in single queues.
const lineFlow = "packets"

// serverLine returns a continuous line of servers, each with its own law of service.
func serverLine(name string, gaps scenarios.Law, services ...scenarios.Law) *scenarios.Scenario {
	s := &scenarios.Scenario{Name: name, Clock: scenarios.Continuous, Flows: []scenarios.Flow{{Name: lineFlow, Interarrival: gaps}}}
	for i, law := range services {
		s.Queues = append(s.Queues, scenarios.Queue{Name: fmt.Sprintf("S%d", i+1), Service: law})
		s.Flows[0].Path = append(s.Flows[0].Path, s.Queues[i].Name)
	}
	return s
}

// reversed returns a line of one flow with its servers in the opposite order.
func reversed(line *scenarios.Scenario) *scenarios.Scenario {
	c := variant(line, line.Name+"-reversed")
	c.Flows[0].Path = slices.Clone(c.Flows[0].Path)
	slices.Reverse(c.Flows[0].Path)
	slices.Reverse(c.Queues)
	return c
}

func poisson(rate float64) scenarios.Law { return scenarios.Exponential{Mean: 1 / rate} }
