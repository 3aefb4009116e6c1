package compare_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sojourn/sojourn/compare"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim"
)

// This is sojourn compare md1 --load 0.5 --length 1e5.
func ExampleJob_Run() {
	s, err := scenarios.Load("md1", scenarios.Setting{Key: "load", Value: "0.5"})
	if err != nil {
		log.Fatal(err)
	}
	r, err := compare.Job{Scenario: s, Sim: sim.Options{Length: 1e5}}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	wait := results.Series{Quantity: results.Wait, Flow: s.Flows[0].Name}
	row, _ := r.Find(results.Key{Series: wait, Stat: results.Mean}, results.Exact)
	fmt.Printf("mean wait %.3f: %s\n", row.Value, row.Verdict)
	fmt.Println("disagreements:", r.Count(results.Disagrees))
	// Output:
	// mean wait 0.500: agrees
	// disagreements: 0
}

// This is sojourn solve mm1 --sweep load=0.5:0.9:0.2.
func ExampleParseSweep() {
	s, err := scenarios.Load("mm1")
	if err != nil {
		log.Fatal(err)
	}
	sweep, err := compare.ParseSweep("load=0.5:0.9:0.2")
	if err != nil {
		log.Fatal(err)
	}
	r, err := compare.Job{Scenario: s, Mode: compare.SolveOnly, Sweep: sweep}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	means := map[string]float64{}
	for _, row := range r.Rows {
		if row.Quantity == results.Delay && row.Stat == results.Mean && row.Kind == results.Exact {
			means[row.Sweep] = row.Value
		}
	}
	for _, load := range sweep.Values {
		fmt.Printf("load %s: mean delay %.2f\n", load, means[load])
	}
	// Output:
	// load 0.5: mean delay 2.00
	// load 0.7: mean delay 3.33
	// load 0.9: mean delay 10.00
}
