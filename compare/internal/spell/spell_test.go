package spell

import (
	"math"
	"testing"

	"github.com/sojourn/sojourn/compare/internal/units"
	"github.com/sojourn/sojourn/results"
)

func TestFigures(t *testing.T) {
	for _, c := range []struct {
		kind             results.Kind
		value, low, high float64
		want             string
	}{
		{results.Estimate, 44.3612, 44.04, 44.69, "44.4 ± 0.3"},
		{results.Estimate, 4.0404, 4.0271, 4.0536, "4.040 ± 0.013"},
		{results.Estimate, 2.5e-4, 2.4e-4, 2.6e-4, "2.5e-4 ± 4%"},
		{results.Estimate, 0, 0, 3.1e-7, "< 3.1e-7"},
		{results.Estimate, 1e-6, 1e-7, 8e-6, "1e-7 to 8e-6"},
		{results.Estimate, 43, 40, math.Inf(1), "≥ 43"},
		{results.Exact, 44.3598753, 44.3598752, 44.3598754, "44.3599"},
		{results.Exact, 44.3598753, 44.35, 44.37, "44.36"},
		{results.Exact, 1e-30, 0, 2e-27, "< 2e-27"},
		{results.UpperBound, 2.00001, 0, 0, "≤ 2.001"},
		{results.LowerBound, 1.99999, 0, 0, "≥ 1.999"},
		{results.UpperBound, 0.3, 0, 0, "≤ 0.3"},
	} {
		row := results.Row{Kind: c.kind, Figure: results.Figure{Value: c.value, Low: c.low, High: c.high}}
		if got := Row(&row, units.Plain); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
