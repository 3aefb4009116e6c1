package render

import (
	"math"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/results"
)

// A column holds one statistic of one quantity.
type column struct {
	quantity results.Quantity
	stat     results.Stat
	at       float64
}

// A line is what one method, or all exact methods together, say at one place.
type line struct {
	method string
	kind   results.Kind
	cells  []*results.Row // by column
	// verdicts includes those of figures that have no column, and of the whole law.
	verdicts map[results.Verdict]bool
	// worst is the larger relative error of an approximation's mean and variance, or NaN.
	worst float64
}

func (x *index) columns(v view) (columns []column, header []string) {
	add := func(name string, c column) { columns, header = append(columns, c), append(header, name) }
	add("mean", column{v.quantity, results.Mean, 0})
	if !v.brief {
		add("variance", column{v.quantity, results.Variance, 0})
	}
	if v.quantity.IsTime() {
		for _, p := range x.Settings.Quantiles {
			add("p"+Number(100*p, 12), column{v.quantity, results.Quantile, p})
		}
	}
	if v.quantity.IsTime() || v.quantity == results.Occupancy && !x.Scenario.Seconds {
		for _, at := range x.Settings.Tail {
			add("P(>"+Number(at/x.unit.Size, 9)+")", column{v.quantity, results.CCDF, at})
		}
	}
	add("max", column{v.quantity, results.Maximum, 0})
	for _, q := range v.beside {
		add(string(q), column{q, results.Mean, 0})
	}
	return columns, header
}

func (x *index) table(v view) *Table {
	columns, header := x.columns(v)
	t := &Table{Header: []string{v.label, "method"}, Remarks: 1}
	sweeps := []string{""}
	if s := x.Settings.Sweep; s != nil {
		sweeps = s.Values
		t.Header = slices.Insert(t.Header, 1, s.Key[strings.LastIndex(s.Key, ".")+1:])
	}
	t.Labels = len(t.Header)
	t.Header = append(append(t.Header, header...), "verdict")
	for _, s := range v.subjects {
		name := s.name
		for _, sweep := range sweeps {
			s.sweep = sweep
			for _, l := range worthShowing(linesAt(x.at[s.place], columns)) {
				labels := []string{name, sweep}[:t.Labels-1]
				t.Rows = append(t.Rows, slices.Concat(labels, []string{l.label()}, x.cells(l), []string{l.verdict()}))
				name, sweep = "", ""
			}
		}
	}
	t.dropEmptyColumns()
	return t
}

func linesAt(rows []*results.Row, columns []column) []*line {
	var lines []*line
	lineOf := func(r *results.Row) *line {
		for _, l := range lines {
			if l.kind == r.Kind && (l.method == r.Method || r.Kind == results.Exact) {
				return l
			}
		}
		lines = append(lines, &line{r.Method, r.Kind, make([]*results.Row, len(columns)), map[results.Verdict]bool{}, math.NaN()})
		return lines[len(lines)-1]
	}
	for _, r := range rows {
		i := slices.Index(columns, column{r.Quantity, r.Stat, r.At})
		if i < 0 {
			continue
		}
		l := lineOf(r)
		l.verdicts[r.Verdict] = true
		if l.cells[i] == nil || r.Verdict == results.Disagrees {
			l.cells[i] = r
		}
	}
	for _, l := range lines {
		l.method = l.cells[slices.IndexFunc(l.cells, func(r *results.Row) bool { return r != nil })].Method
		for _, r := range rows {
			if r.Quantity == columns[0].quantity && r.Method == l.method {
				l.heed(r)
			}
		}
	}
	return lines
}

// heed takes in a row of the line's method, which may have no column.
func (l *line) heed(r *results.Row) {
	switch {
	case r.Verdict == results.Disagrees:
		l.verdicts[r.Verdict] = true
	case r.Verdict != results.Approximate || r.Stat != results.Mean && r.Stat != results.Variance:
	case math.IsNaN(l.worst) || math.Abs(r.RelativeError) > math.Abs(l.worst):
		l.worst = r.RelativeError
	}
}

var kindOrder = []results.Kind{results.Estimate, results.Exact, results.Approximation, results.UpperBound, results.LowerBound, results.Published}

// worthShowing drops each bound that holds and that another one betters.
func worthShowing(lines []*line) []*line {
	slices.SortStableFunc(lines, func(a, b *line) int { return slices.Index(kindOrder, a.kind) - slices.Index(kindOrder, b.kind) })
	var shown []*line
	for i, l := range lines {
		bettered := slices.ContainsFunc(lines[:i], func(earlier *line) bool { return earlier.covers(l) }) ||
			slices.ContainsFunc(lines[i+1:], func(later *line) bool { return later.covers(l) && !l.covers(later) })
		if !bettered && !l.bracketsExact(lines) || l.verdicts[results.Disagrees] {
			shown = append(shown, l)
		}
	}
	return shown
}

// bracketsExact reports whether l is one of a method's two bounds on what is known exactly anyway.
func (l *line) bracketsExact(lines []*line) bool {
	paired := slices.ContainsFunc(lines, func(other *line) bool {
		return other.method == l.method && other.side()*l.side() < 0
	})
	return paired && slices.ContainsFunc(lines, func(exact *line) bool {
		return exact.kind == results.Exact && slices.EqualFunc(l.cells, exact.cells, func(a, b *results.Row) bool { return a == nil || b != nil })
	})
}

// side is 1 for an upper bound, -1 for a lower one, and else 0.
func (l *line) side() float64 {
	return map[results.Kind]float64{results.UpperBound: 1, results.LowerBound: -1}[l.kind]
}

// covers reports whether l is a bound of the same kind that is as tight in every column of other.
func (l *line) covers(other *line) bool {
	sign := l.side()
	if sign == 0 || other.kind != l.kind {
		return false
	}
	for i, theirs := range other.cells {
		if ours := l.cells[i]; theirs != nil && (ours == nil || sign*(ours.Value-theirs.Value) > 1e-6*math.Abs(theirs.Value)) {
			return false
		}
	}
	return true
}

func (l *line) label() string {
	switch l.kind {
	case results.Exact:
		return "exact: " + l.method
	case results.Approximation:
		return "≈ " + l.method
	}
	return l.method
}

func (x *index) cells(l *line) []string {
	cells := make([]string, len(l.cells))
	for i, r := range l.cells {
		if r == nil {
			continue
		}
		cells[i] = x.unit.figure(r)
		// A mark would only repeat a verdict that holds for the whole line.
		if r.Verdict == results.Disagrees || r.Verdict == results.CannotTell && len(l.verdicts) > 1 {
			cells[i] += map[results.Verdict]string{results.Disagrees: "!", results.CannotTell: "?"}[r.Verdict]
			x.marked[r.Verdict] = true
		}
	}
	return cells
}

func (l *line) verdict() string {
	switch {
	case l.verdicts[results.Disagrees]:
		return "DISAGREES"
	case l.verdicts[results.Agrees] && l.kind != results.Exact:
		return "holds"
	case l.verdicts[results.Agrees]:
		return "agrees"
	case l.verdicts[results.CannotTell]:
		return "cannot tell"
	}
	return Percent(l.worst)
}

func (t *Table) dropEmptyColumns() {
	for i := len(t.Header) - 1; i >= t.Labels; i-- {
		if slices.ContainsFunc(t.Rows, func(row []string) bool { return row[i] != "" }) {
			continue
		}
		if !t.IsFigure(i) {
			t.Remarks--
		}
		t.Header = slices.Delete(t.Header, i, i+1)
		for j := range t.Rows {
			t.Rows[j] = slices.Delete(t.Rows[j], i, i+1)
		}
	}
}
