package slotted_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sojourn/sojourn/analytic"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

func seriesOf(quantity results.Quantity) func(flow, queue string) results.Series {
	return func(flow, queue string) results.Series {
		return results.Series{Quantity: quantity, Flow: flow, Queue: queue}
	}
}

var wait, delay, occupancy = seriesOf(results.Wait), seriesOf(results.Delay), seriesOf(results.Occupancy)

// A solution fails its test when asked for something that it lacks.
type solution struct {
	*analytic.Solution
	t *testing.T
}

func solve(t *testing.T, s *scenarios.Scenario) solution {
	t.Helper()
	return solution{solveWith(t, s, analytic.Options{}), t}
}

func solveWith(t testing.TB, s *scenarios.Scenario, opts analytic.Options) *analytic.Solution {
	t.Helper()
	found, err := analytic.Solve(t.Context(), s, opts)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// holds checks that the range of an exact row holds a reference given to so
// many decimals, and that the range itself is good for 7 digits.
func holds(t *testing.T, s solution, method string, series results.Series, stat results.Stat, want float64, decimals int) {
	t.Helper()
	row, rounding := s.from(method, results.Exact, series).row(stat, 0), math.Pow(10, -float64(decimals))
	if want < row.Low-rounding || want > row.High+rounding || row.High-row.Low > 1e-6*math.Abs(want) {
		t.Errorf("%s: the %v is %.10g in [%.10g, %.10g], want %.10g", method, row.Key, row.Value, row.Low, row.High, want)
	}
	if math.Abs(row.Value-want) > 5e-8*math.Abs(want)+rounding {
		t.Errorf("%s: the %v is %.10g, want %.10g", method, row.Key, row.Value, want)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !scalar.EqualWithinRel(got, want, tolerance) {
		t.Errorf("%s = %.13g, want %.13g", what, got, want)
	}
}

func (s solution) declines(method, reason string) {
	s.t.Helper()
	gives := slices.ContainsFunc(s.Rows, func(r results.Row) bool { return r.Method == method })
	if gives || !slices.ContainsFunc(s.Notes, func(n results.Note) bool { return n.From == method && strings.Contains(n.Text, reason) }) {
		s.t.Errorf("want no rows from %s, because of %q; notes: %v", method, reason, s.Notes)
	}
}

// An answer is what one method promises about one series.
type answer struct {
	solution
	method string
	kind   results.Kind
	series results.Series
}

func (s solution) from(method string, kind results.Kind, series results.Series) answer {
	return answer{s, method, kind, series}
}

func (a answer) row(stat results.Stat, at float64) results.Row {
	a.t.Helper()
	key := results.Key{Series: a.series, Stat: stat, At: at}
	i := slices.IndexFunc(a.Rows, func(r results.Row) bool { return r.Method == a.method && r.Kind == a.kind && r.Key == key })
	if i < 0 {
		a.t.Fatalf("%s gives no %s %v; notes: %v", a.method, a.kind, key, a.Notes)
	}
	return a.Rows[i]
}

func (a answer) at(stat results.Stat, at float64) float64 { return a.row(stat, at).Value }

func (a answer) mean() float64 { return a.at(results.Mean, 0) }

func (a answer) ccdf(x float64) float64 {
	a.t.Helper()
	i := slices.IndexFunc(a.Tails, func(l results.Tail) bool { return l.Method == a.method && l.Kind == a.kind && l.Series == a.series })
	if i < 0 {
		a.t.Fatalf("%s gives no %s law of the %v; notes: %v", a.method, a.kind, a.series, a.Notes)
	}
	return a.Tails[i].CCDF(x).Value
}
