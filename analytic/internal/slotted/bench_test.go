package slotted_test

import (
	"testing"

	"github.com/sojourn/sojourn/analytic"
	"github.com/sojourn/sojourn/analytic/internal/solved"
	"github.com/sojourn/sojourn/scenarios"
)

func BenchmarkSolve(b *testing.B) {
	run := func(name string, s *scenarios.Scenario, opts analytic.Options) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				solved.With(b, s, opts)
			}
		})
	}
	for _, name := range []string{"tandem-geom", "tandem-prob9by2", "tandem-three", "tree-poisson", "tree-on-off", "ftg-tandem"} {
		s, err := scenarios.Load(name)
		if err != nil {
			b.Fatal(err)
		}
		run(name, s, analytic.Options{})
	}
	run("tree-1000", tree(1000, binary, scenarios.Poisson{Mean: 0.0008}), analytic.Options{})
	run("three-queues-geom", evenLine(3, geom), analytic.Options{})
}
