package scenarios_test

import (
	"fmt"
	"log"

	"github.com/sojourn/sojourn/scenarios"
)

func ExampleLoad() {
	s, err := scenarios.Load("tandem-geom")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s clock, %d flows, loads %.2f\n", s.Clock, len(s.Flows), s.Loads())
	// Output: slotted clock, 3 flows, loads [0.85 0.85]
}

func ExampleParse() {
	_, err := scenarios.Parse("mine.yaml", []byte(`
queues:
  - {name: link, bufer: 10}
flows: []`))
	fmt.Println(err)
	// Output: mine.yaml: line 3: queue "link": unknown key "bufer" in a queue; did you mean "buffer"?
}

func ExampleScenario_With() {
	s, err := scenarios.Load("kleinrock-tandem")
	if err != nil {
		log.Fatal(err)
	}
	s, err = s.With(scenarios.Setting{Key: "queues.L2.rate", Value: "2"}, scenarios.Setting{Key: "load", Value: "0.9"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", s.Loads())
	// Output: [0.90 0.45]
}

func ExampleScenario_YAML() {
	s := scenarios.Scenario{
		Queues: []scenarios.Queue{{Name: "Q", Buffer: 20}},
		Flows:  []scenarios.Flow{{Name: "calls", Path: []string{"Q"}, Batch: scenarios.Poisson{Mean: 0.8}}},
	}
	if err := s.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", s.YAML())
	// Output:
	// version: 1
	// clock: slotted
	// queues:
	//   - {name: Q, buffer: 20}
	// flows:
	//   - name: calls
	//     path: [Q]
	//     batch: {dist: poisson, mean: 0.8}
}
