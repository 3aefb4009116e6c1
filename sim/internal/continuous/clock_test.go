package continuous

import (
	"math"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn/sojourn/results"
	sc "github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// In floating point 0.1 + 0.1 + 0.1 is not 0.3, and the slow flow would get in ahead of the quick one.
func TestPeriodsMeetAtEveryScale(t *testing.T) {
	for _, unit := range []float64{1, 0.1, 1e-9, 1.0 / 3, math.Pi, 7e20} {
		s := scenario([]sc.Queue{{Name: "Q", Buffer: 1}}, periodic("quick", unit, unit, "Q"), periodic("slow", 3*unit, unit, "Q"))
		r := run(t, s, tally.Plan{Length: 100_000})
		near(t, "loss of the quick flow", find(t, r, results.Loss, "quick", "").Mean, 0, 0)
		near(t, "loss of the slow flow", find(t, r, results.Loss, "slow", "").Mean, 1, 0)
	}
}

func TestLawsWithoutSpreadAreConstants(t *testing.T) {
	play := func(gaps sc.Law) *tally.Run {
		s := scenario([]sc.Queue{{Name: "Q", Buffer: 1}}, periodic("quick", 0.1, 0.1, "Q"), periodic("slow", 0, 0.1, "Q"))
		s.Flows[1].Interarrival = gaps
		return run(t, s, tally.Plan{Length: 1000})
	}
	for _, law := range []sc.Law{sc.Uniform{Min: 0.3, Max: 0.3}, sc.Lognormal{Mean: 0.3}, sc.Discrete{Values: []float64{0.3, 1}, P: []float64{1, 0}}} {
		if !reflect.DeepEqual(play(law), play(sc.Constant{Value: 0.3})) {
			t.Errorf("%s differs from the constant", nameOf(law))
		}
	}
}

func TestRescalingChangesNeitherOrderNorLosses(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, scale := rapid.IntRange(0, 1<<30).Draw(t, "network"), rapid.SampledFrom([]float64{0.1, 1e-6, 1.0 / 7, 3600}).Draw(t, "scale")
		plan := tally.Plan{Seed: 1, Length: 300}
		at := func(scale float64) []tally.Visit {
			return visits(t, networks(everyDiscipline, scale).Example(seed), plan)
		}
		want, got := at(1), at(scale)
		if len(got) != len(want) {
			t.Fatalf("%d visits, want %d", len(got), len(want))
		}
		for i, v := range got {
			w := want[i]
			if v.Flow != w.Flow || v.Queue != w.Queue || v.Packet != w.Packet || v.Lost != w.Lost || math.Abs(v.Departed/scale-w.Departed) > 1e-6 {
				t.Fatalf("visit %d is %+v, want %+v rescaled", i, v, w)
			}
		}
	})
}

// After 10¹⁰ units of time a float64 steps by 2·10⁻⁶, a thousand of these services.
func TestTimeStaysExactInLongRuns(t *testing.T) {
	skipIfShort(t)
	s := scenario([]sc.Queue{{Name: "Q", Rate: 1e9}}, periodic("f", 1e4, 2, "Q"), periodic("g", 1e4, 1, "Q"))
	for _, plain := range []bool{false, true} {
		r := run(t, s, tally.Plan{Warmup: 2e6, Length: 1000, Plain: plain})
		delay := find(t, r, results.Delay, "g", "")
		near(t, "mean delay", delay.Mean, 3e-9, 1e-14)
		near(t, "spread of delays", delay.Squares, 0, 0)
	}
}

// A long flight must not swamp a small variance: here the mean is 10⁸ standard deviations.
func TestMomentsDoNotCancel(t *testing.T) {
	f := traced("f", []float64{0, 500}, []float64{1, 3}, "Q")
	r := run(t, scenario([]sc.Queue{{Name: "Q", Rate: 1000, Propagation: 1e5}}, f), tally.Plan{Length: 10_000})
	near(t, "variance of delay", variance(find(t, r, results.Delay, "f", "")), 1e-6, 1e-14)
}
