// Package report writes a result as one HTML page that needs no other file and
// no network: the verdict, a drawing of the network with its loads, plots,
// tables, and the command that repeats the run.
package report

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/compare/internal/shell"
	"github.com/sojourn/sojourn/compare/plots"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/compare/report/internal/drawing"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

//go:embed page.html network.html page.css page.js
var files embed.FS

// A page is what the templates show.
type page struct {
	Title         string
	Verdict       verdict
	Disagreements []string
	Warnings      []results.Note
	Intro         []string
	Network       *drawing.Drawing
	Levels        []string
	Plots         []figure
	Tables        []render.Section
	Legend        []string // of the tables
	Listings      []*listing
	Paths         *paths
	Notes         []string
	Skipped       []results.Note
	Command       string
}

type verdict struct{ Class, Word, Text string }

type figure struct {
	Title string
	SVG   template.HTML
}

// Write writes the page in one piece. The words of command, such as
// {"sojourn", "compare", "mm1"}, are shown quoted for a POSIX shell; with none
// the page leaves that part out.
func Write(w io.Writer, r *results.Result, command []string) error {
	if r == nil || r.Scenario == nil || len(r.Scenario.Queues) == 0 {
		return errors.New("a report needs a result with its scenario")
	}
	p := &page{Title: r.Title(), Verdict: verdictOf(r), Levels: drawing.Levels, Command: shell.Join(command)}
	if p.Title == "" {
		p.Title = "Unnamed scenario"
	}
	p.addDescription(r)
	p.addNetwork(r)
	if err := p.addPlots(r); err != nil {
		return err
	}
	templates, err := template.ParseFS(files, "*")
	if err != nil {
		return err
	}
	var html bytes.Buffer
	if err := templates.ExecuteTemplate(&html, "page.html", p); err != nil {
		return err
	}
	_, err = html.WriteTo(w)
	return err
}

func verdictOf(r *results.Result) verdict {
	word, text, _ := strings.Cut(render.Verdict(r), ":")
	switch {
	case r.Count(results.Disagrees) > 0:
		return verdict{"disagrees", word, text}
	case r.Count(results.Agrees) > 0:
		return verdict{"agrees", word, text}
	case word != "":
		return verdict{"open", word, text}
	case r.Settings.Runs == 0:
		return verdict{"unchecked", "Not checked", " nothing was simulated, so these figures rest on the mathematics alone."}
	}
	return verdict{"unchecked", "Not checked", " no exact value or bound was set against the simulation."}
}

// addDescription deals the sections of the terminal's document out over the page.
func (p *page) addDescription(r *results.Result) {
	sentence := render.Verdict(r)
	p.Notes = render.Notes(r)
	for i, section := range render.Describe(r).Sections {
		switch {
		case section.Table != nil:
			p.Tables = append(p.Tables, section)
		case i == 0:
			p.Intro = section.Paragraphs
		case section.Heading != "":
			p.Disagreements = append(p.Disagreements, section.Paragraphs...)
		case !slices.Contains(section.Paragraphs, sentence):
			p.Legend = append(p.Legend, slices.DeleteFunc(section.Paragraphs, func(text string) bool { return slices.Contains(p.Notes, text) })...)
		}
	}
	for _, note := range r.Notes {
		switch note.Level {
		case results.Warning:
			p.Warnings = append(p.Warnings, note)
		case results.Skipped:
			p.Skipped = append(p.Skipped, note)
		}
	}
}

func (p *page) addNetwork(r *results.Result) {
	s, when := r.Scenario, ""
	if sweep := r.Settings.Sweep; sweep != nil {
		last := sweep.Values[len(sweep.Values)-1]
		when = " The loads are those of the scenario before the sweep."
		if swept, err := s.With(scenarios.Setting{Key: sweep.Key, Value: last}); err == nil {
			s, when = swept, fmt.Sprintf(" The loads are those at the sweep's last value, %s = %s.", sweep.Key, last)
		}
	}
	p.Network = drawing.Of(s)
	p.Network.Caption += when
	if p.Listings = listingsOf(r); p.Listings != nil {
		p.Paths = pathsOf(s)
	}
}

func (p *page) addPlots(r *results.Result) error {
	for _, chart := range plots.Of(r) {
		var svg strings.Builder
		if err := chart.Write(&svg, plots.SVG); err != nil {
			return err
		}
		// Package plots escapes users' text. The XML prologue has no place in HTML.
		_, element, _ := strings.Cut(svg.String(), "<svg")
		p.Plots = append(p.Plots, figure{chart.Title, template.HTML("<svg" + element)})
	}
	return nil
}
