package studies

import (
	"io"
	"math"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/sojourn/sojourn/compare/plots"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
)

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("runs long enough to test figures are slow under the race detector")
	}
}

// reproduce runs a study and checks what must hold of every outcome.
func reproduce(t *testing.T, name string, opts Options) *Outcome {
	t.Helper()
	study, err := Find(name)
	if err != nil {
		t.Fatal(err)
	}
	o, err := study.Run(t.Context(), opts)
	if err != nil {
		t.Fatal(err)
	}
	text := written(t, o, render.Text)
	if o.Disagrees() {
		t.Errorf("the study disagrees:\n%s", text)
	}
	if junk := regexp.MustCompile(`NaN|Inf\b|%!`).FindString(text); junk != "" {
		t.Errorf("the document has %q:\n%s", junk, text)
	}
	for line := range strings.Lines(text) {
		if utf8.RuneCountInString(strings.TrimSuffix(line, "\n")) > 100 {
			t.Errorf("a line is wider than 100 columns: %s", line)
		}
	}
	if foreign := regexp.MustCompile(`[^\x00-\x7f]`).FindString(written(t, o, render.LaTeX)); foreign != "" {
		t.Errorf("the LaTeX has %q, which needs a package", foreign)
	}
	if err := o.Results.WriteJSON(io.Discard); err != nil {
		t.Error(err)
	}
	if !opts.Charts && len(o.Charts) > 0 {
		t.Error("there are charts that nobody asked for")
	}
	for _, c := range o.Charts {
		if err := c.Write(io.Discard, plots.SVG); err != nil {
			t.Error(err)
		}
	}
	return o
}

func written(t *testing.T, o *Outcome, format render.Format) string {
	t.Helper()
	var text strings.Builder
	if err := o.Document.Write(&text, format); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// says checks for patterns in the text, with every run of white space made one blank.
func says(t *testing.T, o *Outcome, patterns ...string) {
	t.Helper()
	text := written(t, o, render.Text)
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(paragraph(text)) {
			t.Errorf("the document lacks %q:\n%s", pattern, text)
		}
	}
}

// draws checks the names of the charts, and the number of curves with points in each.
func draws(t *testing.T, o *Outcome, want map[string]int) {
	t.Helper()
	if len(o.Charts) != len(want) {
		t.Errorf("there are %d charts, want %d", len(o.Charts), len(want))
	}
	for _, c := range o.Charts {
		curves := 0
		for _, curve := range c.Curves {
			if curve.Label != "" && len(curve.Points) > 0 {
				curves++
			}
		}
		if n, ok := want[strings.TrimPrefix(c.Name, o.Name+"-")]; !ok || curves != n {
			t.Errorf("chart %s has %d curves, want %d", c.Name, curves, n)
		}
	}
}

func answerOf(t *testing.T, o *Outcome, scenario string) answer {
	t.Helper()
	for _, r := range o.Results {
		if r.Title() == scenario {
			return newAnswer(r)
		}
	}
	t.Fatalf("there is no result for %s", scenario)
	return answer{}
}

func near(t *testing.T, got results.Row, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got.Value/want-1) <= tolerance) {
		t.Errorf("the %v by %q is %v, want %v to a relative %v", got.Key, got.Method, got.Value, want, tolerance)
	}
}
