package topology_test

import (
	"fmt"
	"log"

	"github.com/sojourn/sojourn/scenarios/topology"
)

func ExampleImport() {
	s, assumptions, err := topology.Import("testdata/square.graphml", topology.Options{Demands: "testdata/demands.csv"})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range s.Flows {
		fmt.Printf("%s: %q, %.1f packets a second\n", f.Name, f.Path, f.Rate())
	}
	fmt.Println(assumptions[0])
	// Output:
	// Aa to Cc: ["Aa->R&D" "R&D->Cc"], 50000.0 packets a second
	// Bé to Aa: ["Bé->Aa"], 312.5 packets a second
	// propagation is the great-circle distance at 200,000 km/s; real fibre runs longer
}
