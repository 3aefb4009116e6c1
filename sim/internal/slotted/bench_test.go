package slotted

import (
	"testing"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

func BenchmarkRun(b *testing.B) {
	shuffled := tandemGeom()
	shuffled.Ties = scenarios.Random
	for _, c := range []struct {
		name     string
		scenario *scenarios.Scenario
	}{
		{"tandem", tandemGeom()},
		{"tree5", fiveNodeTree()},
		{"ftg", ftgExample()},
		{"tree100", binaryTree(100)},
		{"tree1000", binaryTree(1000)},
		{"random-ties", shuffled},
		{"on-off", build(scenarios.FIFO, along("a b", onOff), along("a", onOff), along("b", onOff))},
	} {
		e := mustEngine(b, c.scenario)
		for _, engine := range []string{"fast", "plain"} {
			b.Run(engine+"/"+c.name, func(b *testing.B) {
				plan := tally.Plan{Warmup: 1e4, Length: 2e6, Plain: engine == "plain"}
				var hops int64
				for b.Loop() {
					run, err := e.Run(b.Context(), plan)
					if err != nil {
						b.Fatal(err)
					}
					hops += run.Hops
					plan.Run++
				}
				b.ReportMetric(float64(hops)/1e6/b.Elapsed().Seconds(), "Mhops/s")
			})
		}
	}
}
