package phase_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn/sojourn/analytic/phase"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !scalar.EqualWithinRel(got, want, tolerance) {
		t.Errorf("%s = %.15g, want %.15g", what, got, want)
	}
}

func repeat(n int, s phase.Stage) []phase.Stage { return slices.Repeat([]phase.Stage{s}, n) }

// Two equal links at load 0.5, with lengths kept: all three rates are equal.
func ExampleLaw() {
	wait := phase.Stage{P: 0.5, Rate: 0.5}
	delay := phase.Law{Stages: []phase.Stage{wait, wait, {P: 1, Rate: 0.5}}}
	fmt.Printf("mean %.0f, p99 %.4f, P(delay > 60) = %.6g\n", delay.Mean(), delay.Quantile(0.99), delay.Survival(60))
	// Output: mean 4, p99 14.3023, P(delay > 60) = 1.27264e-11
}

func TestEqualAndNearlyEqualRatesGiveErlang(t *testing.T) {
	erlang := distuv.Gamma{Alpha: 50, Beta: 2}
	for _, spread := range []float64{0, 1e-15, 1e-9} {
		law := phase.Law{Stages: repeat(50, phase.Stage{P: 1, Rate: 2})}
		for i := range law.Stages {
			law.Stages[i].Rate += spread * (float64(i) - 24.5)
		}
		for _, x := range []float64{0.01, 5, 25, 65, 200} {
			near(t, "survival", law.Survival(x), erlang.Survival(x), 1e-10)
			near(t, "density", law.Density(x), erlang.Prob(x), 1e-10)
		}
		near(t, "log-density where the density underflows", law.LogDensity(5000), erlang.LogProb(5000), 1e-11)
	}
}

// closedForm is Chen's (13) and (16) with enough digits to survive their cancellation.
func closedForm(law phase.Law, x float64) (survival, density float64) {
	number := func(v float64) *big.Float { return new(big.Float).SetPrec(1500).SetFloat64(v) }
	s, d := number(0), number(0)
	for f, own := range law.Stages {
		if own.Rate*x > 5000 {
			continue
		}
		// exp(−θx) is the 2⁴⁰⁰th power of 1 − θx/2⁴⁰⁰.
		term := number(own.Rate)
		term.Sub(number(1), term.SetMantExp(term.Mul(term, number(x)), -400))
		for range 400 {
			term.Mul(term, term)
		}
		term.Mul(term, number(own.P))
		for g, other := range law.Stages {
			if g != f {
				factor, gap := number(other.P), number(other.Rate)
				factor.Quo(factor.Mul(factor, number(own.Rate)), gap.Sub(gap, number(own.Rate)))
				term.Mul(term, factor.Add(factor, number(1)))
			}
		}
		s.Add(s, term)
		d.Add(d, term.Mul(term, number(own.Rate)))
	}
	survival, _ = s.Float64()
	density, _ = d.Float64()
	return survival, density
}

func randomLaw(r *rand.Rand, stages int, decades float64) phase.Law {
	var law phase.Law
	for range stages {
		p := []float64{1, r.Float64(), math.Pow(10, -9*r.Float64())}[r.IntN(3)]
		law.Stages = append(law.Stages, phase.Stage{P: p, Rate: math.Pow(10, decades*r.Float64())})
	}
	return law
}

func TestAgreesWithClosedFormInLongArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var e phase.Evaluator // nothing of one law may stay for the next
	for _, stages := range []int{1, 5, 50, 2} {
		for _, decades := range []float64{0.01, 1, 4, 12} {
			law := randomLaw(r, stages, decades)
			e.Reset(law)
			for _, p := range []float64{0.01, 0.5, 0.999, 1 - 1e-15} {
				x := e.Quantile(p)
				survival, density := closedForm(law, x)
				what := fmt.Sprintf("%d stages over %g decades at p = %g: ", stages, decades, p)
				near(t, what+"survival", e.Survival(x), survival, 1e-11)
				if x > 0 {
					near(t, what+"density", e.Density(x), density, 1e-11)
					near(t, what+"tail at the quantile", survival, 1-p, 1e-10)
				} else if survival > 1-p {
					t.Errorf("%squantile is 0, but the tail there is %g", what, survival)
				}
			}
		}
	}
}

func TestEdges(t *testing.T) {
	wait := phase.Law{Stages: []phase.Stage{{P: 0.25, Rate: 2}, {P: 0, Rate: 9}}, Shift: 3}
	for _, c := range []struct {
		what      string
		got, want float64
	}{
		{"mean", wait.Mean(), 3.125},
		{"variance", wait.Variance(), 0.109375},
		{"survival before the shift", wait.Survival(2.9), 1},
		{"survival at the shift", wait.Survival(3), 0.25},
		{"density before the shift", wait.Density(2.9), 0},
		{"density at the shift", wait.Density(3), 0.5},
		{"survival at infinity", wait.Survival(math.Inf(1)), 0},
		{"survival at 1e300", wait.Survival(1e300), 0},
		{"quantile in the atom", wait.Quantile(0.75), 3},
		{"quantile past the atom", wait.Quantile(0.875), 3 + math.Ln2/2},
		{"quantile at 1", wait.Quantile(1), math.Inf(1)},
		{"zero law's survival", phase.Law{}.Survival(0), 0},
		{"zero law's quantile", phase.Law{}.Quantile(0.9), 0},
	} {
		near(t, c.what, c.got, c.want, 1e-14)
	}
	bad := phase.Law{Stages: []phase.Stage{{P: 1, Rate: -1}}}
	if !math.IsNaN(bad.Survival(1)) || !math.IsNaN(bad.Quantile(0.5)) || !math.IsNaN(wait.Quantile(2)) {
		t.Error("a stage or a probability out of range must give NaN")
	}
}

func BenchmarkQuantiles(b *testing.B) {
	for _, stages := range []int{5, 22, 58} {
		for _, decades := range []float64{0.5, 4} {
			law := randomLaw(rand.New(rand.NewPCG(1, 2)), stages, decades)
			b.Run(fmt.Sprintf("stages=%d/decades=%g", stages, decades), func(b *testing.B) {
				for b.Loop() {
					e := law.Evaluator()
					for _, p := range []float64{0.5, 0.9, 0.99, 0.999} {
						e.Quantile(p)
					}
				}
			})
		}
	}
}
