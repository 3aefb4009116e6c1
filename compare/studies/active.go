package studies

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sojourn/sojourn/compare"
	"github.com/sojourn/sojourn/compare/internal/sparse"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim"
)

// An activeStudy is one study at work: the user's options, and the outcome so far.
type activeStudy struct {
	opts Options
	*Outcome
}

// A task is one job of a study.
type task struct {
	scenario *scenarios.Scenario
	mode     compare.Mode
	loads    []string // a sweep, if set
	// length and tail hold unless the options set their own.
	length int64
	tail   []float64
	// about picks the rows worth keeping.
	about func(*results.Row) bool
	// watch, if set, is a figure to keep for each run, at the last load.
	watch *results.Key
}

// run does all the jobs of a study, so that they share one progress count and
// one budget of false alarms.
func (s *activeStudy) run(ctx context.Context, tasks ...task) ([]answer, error) {
	jobs := make([]compare.Job, len(tasks))
	runsBefore := make([]int, len(tasks)+1)
	for i, t := range tasks {
		jobs[i] = s.job(t)
		// Every study gets the same share whichever others run, so a verdict does not depend on them.
		jobs[i].Jobs = len(tasks) * len(All())
		runsBefore[i+1] = runsBefore[i] + max(len(t.loads), 1)*cmp.Or(s.opts.Sim.Runs, sim.DefaultRuns)
	}
	answers := make([]answer, len(tasks))
	for i, job := range jobs {
		if s.opts.Sim.Progress != nil {
			job.Sim.Progress = func(done, _ int) { s.opts.Sim.Progress(runsBefore[i]+done, runsBefore[len(tasks)]) }
		}
		watcher := &runWatcher{ctx: ctx, scenario: job.Scenario}
		if t := tasks[i]; t.watch != nil {
			watcher.key = *t.watch
			job.Stores = func(point int) sim.Store {
				if point < len(t.loads)-1 {
					return nil
				}
				return watcher
			}
		}
		r, err := job.Run(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", job.Scenario.Name, err)
		}
		narrow(r, tasks[i].about)
		answers[i] = newAnswer(r)
		answers[i].watched = watcher.values
		s.Results = append(s.Results, r)
	}
	return answers, nil
}

// narrow keeps the rows that a study is about, and any that disagree. It drops
// the warnings that some series has few samples far out: most such series are
// gone, and the intervals of the others say so themselves.
func narrow(r *results.Result, about func(*results.Row) bool) {
	r.Rows = slices.Clone(slices.DeleteFunc(r.Rows, func(row results.Row) bool {
		return row.Verdict != results.Disagrees && !about(&row)
	}))
	r.Notes = slices.DeleteFunc(r.Notes, func(n results.Note) bool { return n.From == sparse.From })
}

// loads returns the loads that the options ask for, in order, or else the study's own.
func (s *activeStudy) loads(own []string) []string {
	if len(s.opts.Loads) == 0 {
		return own
	}
	var loads []string
	for _, load := range slices.Compact(slices.Sorted(slices.Values(s.opts.Loads))) {
		loads = append(loads, strconv.FormatFloat(load, 'g', -1, 64))
	}
	return loads
}

// nearest returns the one of loads that is closest to a load.
func nearest(loads []string, to float64) string {
	return slices.MinFunc(loads, func(a, b string) int { return cmp.Compare(math.Abs(loadOf(a)-to), math.Abs(loadOf(b)-to)) })
}

func loadOf(text string) float64 {
	load, _ := strconv.ParseFloat(text, 64) // a study writes its loads itself
	return load
}

func (s *activeStudy) job(t task) compare.Job {
	job := compare.Job{Scenario: t.scenario, Mode: t.mode, Sim: s.opts.Sim, MaxStates: s.opts.MaxStates}
	job.Sim.Store = nil // a store holds the runs of one scenario
	if job.Sim.Precision == 0 {
		job.Sim.Length = cmp.Or(job.Sim.Length, t.length)
	}
	if len(job.Sim.Tail) == 0 {
		job.Sim.Tail = t.tail
	}
	if t.loads != nil {
		job.Sweep = &results.Sweep{Key: "load", Values: t.loads}
	}
	return job
}

// timeline passes on every visit of one run of a scenario, from its first packet.
func (s *activeStudy) timeline(ctx context.Context, scenario *scenarios.Scenario, length int64, observe func(sim.Visit)) error {
	return sim.Timeline(ctx, scenario, sim.Options{Seed: s.opts.Sim.Seed, Length: length, Warmup: sim.NoWarmup}, observe)
}

// section adds to the document. Empty paragraphs are left out.
func (s *activeStudy) section(heading string, table *render.Table, paragraphs ...string) {
	paragraphs = slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" })
	s.Document.Sections = append(s.Document.Sections, render.Section{Heading: heading, Table: table, Paragraphs: paragraphs})
}

// conclude ends the document with the verdict on our own figures.
func (s *activeStudy) conclude() {
	all := &results.Result{}
	var contradicted []string
	for _, r := range s.Results {
		all.Rows = append(all.Rows, r.Rows...)
		for _, row := range r.Rows {
			if row.Verdict == results.Disagrees {
				contradicted = append(contradicted, fmt.Sprintf("In %s%s, simulation contradicts %s on the %v.",
					r.Title(), either(row.Sweep != "", " at load "+row.Sweep, ""), row.Method, row.Key))
			}
		}
	}
	const mostListed = 5
	contradicted = slices.Compact(contradicted)
	s.section("", nil, slices.Concat(contradicted[:min(len(contradicted), mostListed)], []string{render.Verdict(all)}, s.faults)...)
}
