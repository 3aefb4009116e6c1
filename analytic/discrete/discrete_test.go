package discrete

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
)

func TestQuantileForgivesRounding(t *testing.T) {
	d := New(1, slices.Repeat([]float64{0.1}, 10))
	for k := 1; k <= 10; k++ {
		p := float64(k) / 10
		if got := d.Quantile(p); got != k {
			t.Errorf("Quantile(%v) = %d, want %d", p, got, k)
		}
		if got := d.Quantile(p + 1e-9); k < 10 && got != k+1 {
			t.Errorf("Quantile just above %v = %d, want %d", p, got, k+1)
		}
	}
	if got := New(0, []float64{0.999999, 1e-6}).Quantile(0.999999); got != 0 {
		t.Errorf("Quantile(0.999999) = %d, want 0", got)
	}
	if got := New(0, []float64{1, 1e-40}).Quantile(1); got != 1 {
		t.Errorf("Quantile(1) = %d, want the greatest value", got)
	}
}

func TestFarTailKeepsItsDigits(t *testing.T) {
	mass := make([]float64, 900)
	for k := range mass {
		mass[k] = math.Ldexp(1, -k-1)
	}
	geometric := New(0, mass)
	// The sum of two has P(X > k) = (k+3)/2^(k+2).
	if got, want := Convolve(geometric, geometric).Survival(400), math.Ldexp(403, -402); !scalar.EqualWithinRel(got, want, 1e-13) {
		t.Errorf("P(X > 400) = %v, want %v", got, want)
	}
}

func TestOperations(t *testing.T) {
	d := New(-2, []float64{0, 0.25, 0.25, 0.5, 0})
	for name, c := range map[string]struct {
		got   Dist
		first int
		mass  []float64
	}{
		"new":            {d, -1, []float64{0.25, 0.25, 0.5}},
		"negate":         {d.Negate(), -1, []float64{0.5, 0.25, 0.25}},
		"sweep":          {d.Sweep(0), 0, []float64{0.5, 0.5}},
		"sweep all":      {d.Sweep(7), 7, []float64{1}},
		"truncate":       {d.Truncate(0), -1, []float64{0.25, 0.75}},
		"truncate all":   {d.Truncate(-7), -7, []float64{1}},
		"convolve":       {Convolve(d, New(3, []float64{0.5, 0.5})), 2, []float64{0.125, 0.25, 0.375, 0.25}},
		"convolve none":  {Convolve(), 0, []float64{1}},
		"mix":            {Mix([]float64{0.5, 0.5, 1}, []Dist{d, Point(3), {}}), -1, []float64{0.125, 0.125, 0.25, 0, 0.5}},
		"normalize":      {New(1, []float64{1, 3}).Normalize(), 1, []float64{0.25, 0.75}},
		"without a mass": {Convolve(d, Dist{}).Shift(1), 0, nil},
	} {
		if c.got.Min() != c.first || !floats.Equal(c.got.Masses(), c.mass) {
			t.Errorf("%s: %v from %d, want %v from %d", name, c.got.Masses(), c.got.Min(), c.mass, c.first)
		}
	}
}

func TestFigures(t *testing.T) {
	d, e := New(-1, []float64{0.25, 0.25, 0.5}), New(-1, []float64{0.5, 0.375, 0, 0.125})
	for name, c := range map[string][2]float64{
		"total":           {d.Total(), 1},
		"mean":            {d.Mean(), 0.25},
		"third moment":    {d.Moment(3), 0.25},
		"variance":        {d.Shift(1e9).Variance(), 0.6875},
		"cdf":             {d.CDF(0), 0.5},
		"survival":        {d.Survival(-1), 0.75},
		"outside":         {d.Prob(2) + d.Survival(math.MaxInt) + d.CDF(math.MinInt), 0},
		"max distance":    {MaxDistance(d, e), 0.5},
		"kolmogorov":      {KolmogorovDistance(d, e), 0.375},
		"total variation": {TotalVariation(d, e), 0.5},
	} {
		if c[0] != c[1] {
			t.Errorf("%s = %v, want %v", name, c[0], c[1])
		}
	}
}
