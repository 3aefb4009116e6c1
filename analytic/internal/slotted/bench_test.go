package slotted_test

import (
	"testing"

	"github.com/sojourn/sojourn/analytic"
	"github.com/sojourn/sojourn/scenarios"
)

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		name string
		s    *scenarios.Scenario
	}{
		{"tandem-geom", evenLine(2, geom)},
		{"tandem-prob9by2", evenLine(2, prob9by2)},
		{"three-queues", evenLine(3, upToTwo)},
		{"three-queues-geom", evenLine(3, geom)},
		{"tree-5", tree(5, binary, scenarios.Poisson{Mean: 0.16})},
		{"tree-1000", tree(1000, binary, scenarios.Poisson{Mean: 0.0008})},
		{"ftg", ftgExample(0.8)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				solveWith(b, c.s, analytic.Options{})
			}
		})
	}
}
