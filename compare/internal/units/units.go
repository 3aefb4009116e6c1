// Package units picks the unit in which a quantity is shown.
package units

import (
	"slices"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// A Unit is what values are divided by before they are shown.
type Unit struct {
	Name string // empty for a plain number
	Size float64
}

// Plain leaves values as they are.
var Plain = Unit{Size: 1}

// OfTimes returns the one unit for all times of a result: that of its median flow's mean delay.
func OfTimes(r *results.Result) Unit {
	delays := []float64{0}
	for i := range r.Rows {
		if row := &r.Rows[i]; row.Quantity == results.Delay && row.Stat == results.Mean && row.Queue == "" {
			delays = append(delays, row.Value)
		}
	}
	slices.Sort(delays)
	return Of(r.Scenario, results.Delay, delays[len(delays)/2])
}

// Of returns the largest unit in which a value of the quantity is at least one.
func Of(s *scenarios.Scenario, q results.Quantity, value float64) Unit {
	switch {
	case q == results.Loss || q == results.Utilization:
		return Plain
	case !q.IsTime():
		return Unit{"packets", 1}
	case s.Clock == scenarios.Slotted:
		return Unit{"slots", 1}
	case !s.Seconds:
		return Plain
	}
	for _, u := range []Unit{{"s", 1}, {"ms", 1e-3}, {"µs", 1e-6}} {
		if value >= u.Size || value == 0 {
			return u
		}
	}
	return Unit{"ns", 1e-9}
}

// Label adds the unit to a text, as in "delay (ms)".
func (u Unit) Label(text string) string {
	if u.Name == "" {
		return text
	}
	return text + " (" + u.Name + ")"
}
