package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/compare/internal/spell"
	"github.com/sojourn/sojourn/compare/internal/units"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// mostListed bounds a list of disagreements.
const mostListed = 10

// Describe lays out what matters in a result: waits, delays and queues, with
// the simulation, the exact value, the approximations and the tightest bounds
// line by line. Of a large network it shows the slowest flows and the busiest
// queues. It ends with the [Verdict]; warnings are left to the caller.
func Describe(r *results.Result) *Document {
	if r == nil || r.Scenario == nil {
		return &Document{}
	}
	d := &Document{Title: r.Title()}
	intro := Section{Paragraphs: []string{describeRuns(r)}}
	if r.Scenario.Description != "" {
		intro.Paragraphs = slices.Insert(intro.Paragraphs, 0, r.Scenario.Description)
	}
	d.Sections = append(d.Sections, intro)

	index := newIndex(r)
	for _, v := range index.views() {
		if table := index.table(v); len(table.Rows) > 0 {
			d.Sections = append(d.Sections, Section{Heading: v.heading, Table: table})
		}
	}
	d.Sections = append(d.Sections, Section{Paragraphs: slices.Concat(index.legend(), Notes(index.notesOnTables()))})
	if r.Count(results.Disagrees) > 0 {
		d.Sections = append(d.Sections, Section{Heading: "Disagreements", Paragraphs: index.disagreements()})
	}
	if verdict := Verdict(r); verdict != "" {
		d.Sections = append(d.Sections, Section{Paragraphs: []string{verdict}})
	}
	return d
}

// notesOnTables returns the result without the notes on approximations, if the tables show none.
func (x *index) notesOnTables() *results.Result {
	r := *x.Result
	r.Notes = slices.DeleteFunc(slices.Clone(r.Notes), func(n results.Note) bool {
		return !x.approximated && n.Level == results.Info &&
			slices.ContainsFunc(r.Rows, func(row results.Row) bool { return row.Method == n.From && row.Kind == results.Approximation })
	})
	return &r
}

// Verdict sums up the verdicts of a result in a sentence or two. It is empty
// if nothing was judged.
func Verdict(r *results.Result) string {
	agree, disagree, open := r.Count(results.Agrees), r.Count(results.Disagrees), r.Count(results.CannotTell)
	var text string
	switch {
	case disagree > 0:
		text = fmt.Sprintf("DISAGREES: simulation contradicts %d of %s.", disagree, count(agree+disagree+open, "exact value or bound", "exact values and bounds"))
	case agree > 0:
		text = fmt.Sprintf("Agrees: simulation bears out %s and contradicts none.", count(agree, "exact value or bound", "exact values and bounds"))
	case open > 0:
		text = "Cannot tell: simulation neither bears out nor contradicts any exact value or bound."
	default:
		return ""
	}
	if open > 0 && agree+disagree > 0 {
		text += fmt.Sprintf(" It cannot tell for %d more; the hint column of --format csv says what would settle each.", open)
	}
	if r.Scenario != nil && unproven(r) {
		text += " Where a flow's delay has no exact value, rely on the simulation."
	}
	return text
}

// unproven reports whether some flow's mean delay is not known exactly.
func unproven(r *results.Result) bool {
	exact := map[string]bool{}
	for i := range r.Rows {
		if row := &r.Rows[i]; row.Quantity == results.Delay && row.Stat == results.Mean && row.Queue == "" && row.Kind == results.Exact {
			exact[row.Flow] = true
		}
	}
	return slices.ContainsFunc(r.Scenario.Flows, func(f scenarios.Flow) bool { return !exact[f.Name] })
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

func describeRuns(r *results.Result) string {
	s, set := r.Scenario, r.Settings
	text := fmt.Sprintf("%s, %s.", count(len(s.Queues), "queue", "queues"), count(len(s.Flows), "flow", "flows"))
	if set.Runs == 0 {
		return text
	}
	length, of := spell.Number(float64(set.Length), 15), "slots"
	if s.Clock == scenarios.Continuous {
		of = "packets"
	}
	warmup := fmt.Sprintf(" after a warm-up of %d", set.Warmup)
	if set.Sweep != nil && len(set.Sweep.Lengths) > 0 {
		least, most := slices.Min(set.Sweep.Lengths), slices.Max(set.Sweep.Lengths)
		if length, warmup = spell.Number(float64(least), 15), " at each point"; most > least {
			length += " to " + spell.Number(float64(most), 15)
		}
	}
	return fmt.Sprintf("%s %s of %s %s%s, seed %d.", text, count(set.Runs, "run", "runs"), length, of, warmup, set.Seed)
}

// Notes returns the notes of a result that are no warnings, as paragraphs. It
// gives the reasons of the methods that do not apply only where
// the reader is left without a figure for the waits.
func Notes(r *results.Result) []string {
	var paragraphs, reasons []string
	methods := map[string][]string{}
	for _, note := range r.Notes {
		switch note.Level {
		case results.Info:
			paragraphs = append(paragraphs, fmt.Sprintf("Note (%s): %s.", note.From, strings.TrimSuffix(note.Text, ".")))
		case results.Skipped:
			if methods[note.Text] == nil {
				reasons = append(reasons, note.Text)
			}
			methods[note.Text] = append(methods[note.Text], note.From)
		}
	}
	solved := slices.ContainsFunc(r.Rows, func(row results.Row) bool {
		return (row.Kind == results.Exact || row.Kind == results.Approximation) && row.Quantity.IsTime()
	})
	if solved || len(reasons) == 0 {
		return paragraphs
	}
	paragraphs = append(paragraphs, "No method gives the waits in this network, for these reasons.")
	for _, reason := range reasons {
		paragraphs = append(paragraphs, fmt.Sprintf("%s: %s.", strings.Join(methods[reason], ", "), strings.TrimSuffix(reason, ".")))
	}
	return paragraphs
}

func (x *index) disagreements() []string {
	var list []string
	total := 0
	for i := range x.Rows {
		row := &x.Rows[i]
		if row.Verdict != results.Disagrees {
			continue
		}
		if total++; total > mostListed {
			continue
		}
		text := fmt.Sprintf("%s: the %v is %s", row.Method, row.Key, spell.Row(row, units.Plain))
		if row.Stat == results.Distance {
			text = fmt.Sprintf("%s, on the law of the %v: %s", row.Method, row.Series, row.Hint)
		}
		for _, other := range x.at[placeOf(row)] {
			if other.Key == row.Key && other.Method == results.Simulation {
				text += ", but simulation gives " + spell.Interval(other.Figure)
			}
		}
		if row.Sweep != "" {
			text += fmt.Sprintf(" (%s %s)", x.Settings.Sweep.Key, row.Sweep)
		}
		list = append(list, text+".")
	}
	if total > mostListed {
		list = append(list, fmt.Sprintf("And %d more, in --format csv.", total-mostListed))
	}
	return list
}
