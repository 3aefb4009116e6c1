package studies

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn/sojourn/compare/internal/spell"
	"github.com/sojourn/sojourn/compare/internal/units"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// missing stands for a figure that these options do not give.
const missing = "n/a"

func known(values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}

// sentence is fmt.Sprintf, but says nothing if one of its figures is missing.
func sentence(format string, words ...string) string {
	args := make([]any, len(words))
	for i, word := range words {
		if word == missing {
			return ""
		}
		args[i] = word
	}
	return fmt.Sprintf(format, args...)
}

// paragraph joins the sentences that say something.
func paragraph(sentences ...string) string {
	return strings.Join(strings.Fields(strings.Join(sentences, " ")), " ")
}

// either picks the words that fit a finding.
func either(found bool, yes, no string) string {
	if found {
		return yes
	}
	return no
}

func number(x float64, digits int) string {
	if !known(x) {
		return missing
	}
	return spell.Number(x, digits)
}

// fixed keeps the decimal points of a column in line.
func fixed(x float64, decimals int) string {
	if !known(x) {
		return missing
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func count[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func interval(f results.Figure) string {
	if !known(f.Value) {
		return missing
	}
	return spell.Interval(f)
}

func percent(fraction float64, digits int) string {
	if !known(fraction) {
		return missing
	}
	return number(100*fraction, digits) + "%"
}

func signedPercent(fraction float64) string {
	if !known(fraction) {
		return missing
	}
	return spell.Percent(fraction)
}

// apart words a relative difference, as in "12% above".
func apart(value, reference float64) string {
	if !known(value / reference) {
		return missing
	}
	return percent(math.Abs(value/reference-1), 2) + either(value < reference, " below", " above")
}

// cell writes a row in the manner of its kind.
func cell(r results.Row) string {
	if r.Kind == results.Estimate || !known(r.Value) {
		return interval(r.Figure)
	}
	return spell.Row(&r, units.Plain)
}

// describeRuns says how a result was simulated.
func describeRuns(a answer) string {
	set := a.Settings
	length := count(set.Length)
	if set.Sweep != nil {
		least, most := slices.Min(set.Sweep.Lengths), slices.Max(set.Sweep.Lengths)
		length = count(least) + either(most > least, " to "+count(most), "")
	}
	return fmt.Sprintf("%d %s of %s %s%s, seed %d", set.Runs, either(set.Runs == 1, "run", "runs"), length,
		either(a.Scenario.Clock == scenarios.Slotted, "slots", "packets"), either(set.Sweep != nil, " at each load", ""), set.Seed)
}

// legend says how the figures of a study were simulated.
func legend(a answer) string {
	return "Simulation: " + describeRuns(a) + either(a.Settings.Runs > 1, ", with 95% intervals.", ".")
}

func newTable(labels, remarks int, header ...string) *render.Table {
	return &render.Table{Header: header, Labels: labels, Remarks: remarks}
}

func addRow(t *render.Table, cells ...string) { t.Rows = append(t.Rows, cells) }

// A column is a figure that a table gives for several methods.
type column struct {
	header string
	key    results.Key
}

func momentColumns(s results.Series) []column {
	return []column{{"mean", mean(s)}, {"variance", variance(s)}}
}

func tailColumns(s results.Series, points []float64) []column {
	var columns []column
	for _, x := range points {
		columns = append(columns, column{"P(>" + number(x, 9) + ")", above(s, x)})
	}
	return columns
}

// A methodTable has a line for each method, and ends it with a verdict.
type methodTable struct {
	*render.Table
	columns []column
}

func newMethodTable(label string, columns ...[]column) methodTable {
	t := methodTable{newTable(1, 1, label), slices.Concat(columns...)}
	for _, c := range t.columns {
		t.Header = append(t.Header, c.header)
	}
	t.Header = append(t.Header, "verdict")
	return t
}

// line adds the rows that find gives, and leaves a blank where it has none.
func (t methodTable) line(label string, find func(results.Key) results.Row) {
	cells := []string{label}
	var rows []*results.Row
	for _, c := range t.columns {
		row := find(c.key)
		rows, cells = append(rows, &row), append(cells, either(known(row.Value), cell(row), ""))
	}
	addRow(t.Table, append(cells, spell.Verdict(rows...))...)
}

// from returns a finder of one method's rows, for [methodTable.line].
func (a answer) from(method string) func(results.Key) results.Row {
	return func(key results.Key) results.Row { return a.by(method, key) }
}

// list writes "a, b and c".
func list(words []string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " and " + words[last]
}
