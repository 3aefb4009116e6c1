package studies_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sojourn/sojourn/compare/studies"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/sim"
)

// This is `sojourn reproduce ftg`, with short runs and a small budget of states.
// outcome.Document.Write would print the tables, and [studies.Save] would write the files.
func ExampleStudy_Run() {
	study, err := studies.Find("ftg")
	if err != nil {
		log.Fatal(err)
	}
	outcome, err := study.Run(context.Background(), studies.Options{Sim: sim.Options{Length: 1000}, MaxStates: 100})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range outcome.Results[0].Rows {
		if row.Sweep == "0.8" && row.Kind == results.Exact && row.Quantity == results.Delay {
			fmt.Printf("%v: %.4f\n", row.Key, row.Value)
		}
	}
	fmt.Println("disagrees:", outcome.Disagrees())
	// Output:
	// mean of the delay end to end: 5.2271
	// disagrees: false
}
