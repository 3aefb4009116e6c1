package render

import (
	"math"
	"slices"

	"github.com/sojourn/sojourn/results"
)

var kindOrder = []results.Kind{results.Estimate, results.Exact, results.Approximation, results.UpperBound, results.LowerBound, results.Published}

// How many times the truth a figure may be before it is no use beside it.
const (
	wildApproximation = 1.5
	looseBound        = 10
)

// worthShowing sorts the lines of one place, and drops those that add nothing.
// Where room is short that includes any loose bound.
func worthShowing(lines []*line, short bool) []*line {
	slices.SortStableFunc(lines, func(a, b *line) int { return slices.Index(kindOrder, a.kind) - slices.Index(kindOrder, b.kind) })
	var shown []*line
	for i, l := range lines {
		bettered := slices.ContainsFunc(lines[:i], func(earlier *line) bool { return earlier.covers(l) }) ||
			slices.ContainsFunc(lines[i+1:], func(later *line) bool { return later.covers(l) && !l.covers(later) })
		loose := short && l.side() > 0 && l.ratioTo(lines[0]) > looseBound
		if !bettered && !loose && !l.idleBesideExact(lines) || l.verdicts[results.Disagrees] {
			shown = append(shown, l)
		}
	}
	return shown
}

// idleBesideExact reports whether all of l is known exactly, and l is far off
// or one of a method's two bounds.
func (l *line) idleBesideExact(lines []*line) bool {
	i := slices.IndexFunc(lines, func(exact *line) bool {
		return exact.kind == results.Exact && slices.EqualFunc(l.cells, exact.cells, func(a, b *results.Row) bool { return a == nil || b != nil })
	})
	switch {
	case i < 0:
		return false
	case l.kind == results.Approximation:
		return l.ratioTo(lines[i]) > wildApproximation
	}
	return l.ratioTo(lines[i]) > looseBound || slices.ContainsFunc(lines, func(other *line) bool {
		return other.method == l.method && other.side()*l.side() < 0
	})
}

// ratioTo divides the two lines' means, or is NaN.
func (l *line) ratioTo(other *line) float64 {
	if l.cells[0] == nil || other.cells[0] == nil {
		return math.NaN()
	}
	return l.cells[0].Value / other.cells[0].Value
}

// side is 1 for an upper bound, -1 for a lower one, and else 0.
func (l *line) side() float64 {
	return map[results.Kind]float64{results.UpperBound: 1, results.LowerBound: -1}[l.kind]
}

// covers reports whether l says all that other says: as a bound that is as
// tight in every column, or as an approximation with the same figures.
func (l *line) covers(other *line) bool {
	return l.kind == other.kind && slices.EqualFunc(l.cells, other.cells, func(ours, theirs *results.Row) bool {
		if ours == nil || theirs == nil {
			return theirs == nil
		}
		gap := ours.Value - theirs.Value
		return math.Abs(gap) <= 1e-6*math.Abs(theirs.Value) || l.side()*gap < 0
	})
}
