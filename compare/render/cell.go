package render

import "github.com/sojourn/sojourn/results"

// Cell writes a row's value in the manner of its kind: an estimate with its
// interval, an exact value to the digits that are certain, and a bound with its
// sign, rounded so that it stays one.
func Cell(r results.Row) string { return unit{Size: 1}.figure(&r) }
