// Package sparse warns of figures that lie beyond what a simulation saw. It
// works from rows, so it speaks only of figures that the reader gets.
package sparse

import (
	"fmt"
	"math"
	"slices"

	"github.com/sojourn/sojourn/results"
)

// From marks the notes of this package.
const From = "sampling"

// Notes warns of the simulated tails that have no samples, and of the simulated
// quantiles that have no upper limit.
func Notes(rows []results.Row) []results.Note {
	var unseen, unbounded []results.Key
	for i := range rows {
		switch r := &rows[i]; {
		case r.Method != results.Simulation:
		case r.Stat == results.CCDF && r.Value == 0 && r.High > 0:
			unseen = append(unseen, r.Key)
		case r.Stat == results.Quantile && math.IsInf(r.High, 1):
			unbounded = append(unbounded, r.Key)
		}
	}
	return slices.Concat(
		warn("no samples lie in the tail for the %s: only an upper limit is known; ten times the --length lowers it tenfold", unseen),
		warn("too few samples to give an upper limit for the %s; use a greater --length", unbounded))
}

// warn names one figure, end to end if there is one, and counts the rest.
func warn(format string, keys []results.Key) []results.Note {
	if len(keys) == 0 {
		return nil
	}
	which := keys[max(slices.IndexFunc(keys, func(k results.Key) bool { return k.Queue == "" }), 0)].String()
	if len(keys) > 1 {
		which += fmt.Sprintf(", and %d more", len(keys)-1)
	}
	return []results.Note{{Level: results.Warning, From: From, Text: fmt.Sprintf(format, which)}}
}
