// Package studies reproduces the tables and figures of five papers on delays in
// networks of queues. A [Study] simulates and solves a paper's examples, and
// sets the results beside the figures that the paper prints.
package studies

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/compare/plots"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios/textfile"
	"github.com/sojourn/sojourn/sim"
)

// A Study reproduces one paper, or one part of it. Get one from [All] or [Find].
type Study struct {
	Name    string
	Summary string // one line
	// Sweeps says that the study repeats its networks over loads, which
	// Options.Loads can replace. The other studies are fixed by their papers.
	Sweeps bool
	run    func(context.Context, *activeStudy) error
}

// All returns the studies.
func All() []Study {
	return []Study{
		{"tandem", "Gangadhar and Kadambi's Tables 4 and 5, with the exact values", false, runTandem},
		{"ftg", "Neely's Furthest-to-Go tandem: mean delay against load", true, runFTG},
		{"tree", "Neely, Rohrs and Modiano's tree against its reduced model and bounds", false, runTree},
		{"kleinrock", "Chen's two links: jitter and tails when packets keep their lengths", true, runKleinrock},
		{"internet", "Chen's approximations on 100 routers with 1,000 flows", false, runInternet},
		{"bounds", "Jiang's bounds against exact tails, and the order of servers", false, runBounds},
	}
}

// Find returns the study of this name.
func Find(name string) (Study, error) {
	var names []string
	for _, s := range All() {
		if s.Name == name {
			return s, nil
		}
		names = append(names, s.Name)
	}
	guess := ""
	if closest, ok := textfile.Closest(name, names); ok {
		guess = fmt.Sprintf(" (did you mean %q?)", closest)
	}
	return Study{}, fmt.Errorf("there is no study %s%s; the studies are %s", textfile.Quote(name), guess, strings.Join(names, ", "))
}

// Options control a study. The zero value gives its defaults, without charts.
type Options struct {
	// Sim overrides, with each field that is not zero, the study's own choice for
	// every network that it simulates. Progress counts the runs of the whole
	// study, and Store is not used.
	Sim sim.Options
	// MaxStates is the largest Markov chain that a method may solve. Zero means the default.
	MaxStates int
	// Loads, if set, replaces the loads of a study that Sweeps.
	Loads []float64
	// Charts asks for the paper's figures.
	Charts bool
}

// An Outcome is what a study found.
type Outcome struct {
	Name     string // of the study
	Document *render.Document
	// Results holds the rows behind the document, one result for each network.
	// Figures printed in the paper are rows of kind [results.Published].
	Results results.Collection
	Charts  []plots.Chart

	faults []string // failed checks that no row stands for
}

// Run does the study. If our exact values and bounds are right, the chance that
// any of the studies disagrees is at most 1% for all of them together.
func (s Study) Run(ctx context.Context, opts Options) (*Outcome, error) {
	if s.run == nil {
		return nil, fmt.Errorf("study %q did not come from All or Find", s.Name)
	}
	if len(opts.Loads) > 0 && !s.Sweeps {
		return nil, fmt.Errorf("study %s has the loads of its paper, and takes no others", s.Name)
	}
	work := &activeStudy{opts: opts, Outcome: &Outcome{Name: s.Name, Document: &render.Document{Title: s.Summary}}}
	if err := s.run(ctx, work); err != nil {
		return nil, err
	}
	work.conclude()
	return work.Outcome, nil
}

// Disagrees reports whether simulation contradicts one of our own exact values
// or bounds, or a check of sample paths failed. A paper's being wrong does not count.
func (o *Outcome) Disagrees() bool {
	return len(o.faults) > 0 ||
		slices.ContainsFunc(o.Results, func(r *results.Result) bool { return r.Count(results.Disagrees) > 0 })
}
