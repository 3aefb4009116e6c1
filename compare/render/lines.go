package render

import (
	"math"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/compare/internal/spell"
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
	errors   []string // an approximation's, in its mean and its variance
}

func (x *index) columns(v view) (columns []column, header []string) {
	add := func(name string, c column) { columns, header = append(columns, c), append(header, name) }
	add("mean", column{v.quantity, results.Mean, 0})
	if !v.brief {
		add("variance", column{v.quantity, results.Variance, 0})
	}
	if v.quantity.IsTime() {
		for _, p := range x.Settings.Quantiles {
			add("p"+spell.Number(100*p, 12), column{v.quantity, results.Quantile, p})
		}
	}
	if v.quantity.IsTime() || v.quantity == results.Occupancy && !x.Scenario.Seconds {
		for _, at := range x.Settings.Tail {
			add("P(>"+spell.Number(at/x.unit.Size, 9)+")", column{v.quantity, results.CCDF, at})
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
	if slices.Equal(x.Settings.Quantiles, results.DefaultQuantiles()) {
		t.spare = []string{"p90", "p50", "p99.9"}
	}
	// The table of delays has the loose bounds on the waits, but for a constant.
	short := x.Settings.Sweep != nil || v.quantity == results.Wait
	t.Header = append(append(t.Header, header...), "verdict")
	for _, s := range v.subjects {
		name := s.name
		for _, sweep := range sweeps {
			s.sweep = sweep
			for _, l := range worthShowing(linesAt(x.at[s.place], columns), short) {
				labels := []string{name, sweep}[:t.Labels-1]
				t.Rows = append(t.Rows, slices.Concat(labels, []string{l.label()}, x.cells(l, v.brief), []string{l.verdict()}))
				name, sweep = "", ""
				x.marked[results.Approximate] = x.marked[results.Approximate] || l.errors != nil
				x.approximated = x.approximated || l.kind == results.Approximation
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
		lines = append(lines, &line{r.Method, r.Kind, make([]*results.Row, len(columns)), map[results.Verdict]bool{}, nil})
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
	case r.Verdict == results.Approximate && (r.Stat == results.Mean || r.Stat == results.Variance) && !math.IsNaN(r.RelativeError):
		l.errors = append(l.errors, spell.Percent(r.RelativeError))
	}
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

func (x *index) cells(l *line, brief bool) []string {
	cells := make([]string, len(l.cells))
	for i, r := range l.cells {
		if r == nil {
			continue
		}
		cells[i] = spell.Row(r, x.unit)
		if brief && r.Kind == results.Estimate && r.Stat == results.Mean && r.Value > 0 {
			cells[i] = spell.Number(spell.Scaled(r, x.unit).Value, 4)
		}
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
	return strings.Join(l.errors, ", ")
}

func (t *Table) dropEmptyColumns() {
	for i := len(t.Header) - 1; i >= t.Labels; i-- {
		if !slices.ContainsFunc(t.Rows, func(row []string) bool { return row[i] != "" }) {
			t.dropColumn(i)
		}
	}
}

// dropColumn removes a column of figures or remarks.
func (t *Table) dropColumn(i int) {
	if !t.IsFigure(i) {
		t.Remarks--
	}
	t.Header = slices.Delete(t.Header, i, i+1)
	for j := range t.Rows {
		t.Rows[j] = slices.Delete(t.Rows[j], i, i+1)
	}
}
