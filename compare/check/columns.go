package check

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios/textfile"
)

var fields = []string{"quantity", "flow", "queue", "destination", "stat", "at", "kind", "value", "low", "high", "sweep"}

// A sheet is a table whose columns have been given their meanings.
type sheet struct {
	*textfile.Table
	about   results.Key
	columns map[string]int
	curve   bool
	// counted says that the file has values alone, which stand at 0, 1, 2 and so on.
	counted bool
}

func (s *sheet) findColumns() error {
	s.columns = map[string]int{}
	for i, header := range s.Header {
		field := textfile.Key(header)
		if _, twice := s.columns[field]; twice {
			return fmt.Errorf("two columns are headed %s; remove one", field)
		}
		if slices.Contains(fields, field) {
			s.columns[field] = i
		}
	}
	_, hasStat := s.columns["stat"]
	if len(s.Rows[0].Cells) == 1 {
		return s.asValues()
	}
	if len(s.Rows[0].Cells) == 2 && !hasStat && s.Column("quantity", "flow", "queue") < 0 {
		return s.asCurve()
	}
	if _, hasValue := s.columns["value"]; !hasValue && !hasStat && s.pickCurve() {
		return nil
	}
	// A column that is passed over for a slip in its name would change what the rows mean.
	for _, header := range s.Header {
		field, near := textfile.Closest(textfile.Key(header), fields)
		if _, found := s.columns[field]; near && !found && len(field) > 3 {
			return fmt.Errorf("there is no column %s; did you mean %q?", textfile.Quote(header), field)
		}
	}
	if _, ok := s.columns["value"]; !ok {
		return errors.New("no column is headed value; give rows under the header quantity,flow,queue,stat,at,value, " +
			"or a curve under a header such as x,ccdf; among several curves, choose one with --stat")
	}
	return nil
}

// asValues takes one column: a single figure, or a vector of probabilities.
func (s *sheet) asValues() error {
	s.columns = map[string]int{"value": 0}
	if s.Header != nil && s.about.Stat == "" && slices.Contains(stats, statOf(s.Header[0])) {
		s.about.Stat = statOf(s.Header[0])
	}
	stat := statOf(string(s.about.Stat))
	if s.counted = stat == results.PMF || stat == results.CDF || stat == results.CCDF; stat == "" {
		return errors.New("the file has values alone; say what they are with --stat, such as mean, or pmf for those at 0, 1, 2 and so on")
	}
	return nil
}

func (s *sheet) asCurve() error {
	s.curve, s.columns = true, map[string]int{"at": 0, "value": 1}
	if s.Header == nil {
		return nil
	}
	named := statOf(s.Header[1])
	if first := statOf(s.Header[0]); !named.HasAt() && (first.HasAt() && first != results.Quantile || first == "value") {
		named, s.columns = first, map[string]int{"at": 1, "value": 0}
	}
	switch asked := statOf(string(s.about.Stat)); {
	case named.HasAt() && asked != "" && asked != named:
		return fmt.Errorf("the header says %s but --stat says %s; change one", named, asked)
	case named.HasAt():
		s.about.Stat = named
	}
	return nil
}

// pickCurve finds a curve among other columns, such as an index or remarks.
func (s *sheet) pickCurve() bool {
	x, asked := s.Column("x", "at", "t", "k", "n"), statOf(string(s.about.Stat))
	var found []int
	for i, header := range s.Header {
		if stat := statOf(header); stat.HasAt() && (asked == "" || asked == stat) {
			found = append(found, i)
		}
	}
	if x < 0 || len(found) != 1 {
		return false
	}
	s.curve, s.about.Stat, s.columns["at"], s.columns["value"] = true, statOf(s.Header[found[0]]), x, found[0]
	return true
}

// statOf reads the name of a statistic, or a formula such as P(W > x).
func statOf(text string) results.Stat {
	name := word(text)
	switch {
	case name == "var":
		return results.Variance
	case name == "average" || name == "avg":
		return results.Mean
	case name == "pdf" || name == "density":
		return results.PMF
	case name == "tail" || name == "survival" || name == "1-cdf":
		return results.CCDF
	case !strings.HasPrefix(name, "p(") && !strings.HasPrefix(name, "pr("):
		return results.Stat(name)
	case strings.Contains(name, "<=") || strings.Contains(name, "≤"):
		return results.CDF
	case strings.Contains(name, ">") && !strings.Contains(name, ">="):
		return results.CCDF
	case strings.Contains(name, "=") && !strings.Contains(name, ">"):
		return results.PMF
	}
	return results.Stat(name)
}

// percentile reads a name such as p99.9 or median.
func percentile(name results.Stat) (p float64, ok bool) {
	if name == "median" {
		return 0.5, true
	}
	digits, ok := strings.CutPrefix(string(name), "p")
	p, err := strconv.ParseFloat(digits+"e-2", 64)
	return p, ok && err == nil
}

// nameCurve tells what a curve without a name is from its shape, where only one kind fits.
func nameCurve(claims []Claim) error {
	var rises, falls bool
	sum := 0.0
	for i, c := range claims {
		if sum += c.Value; i > 0 {
			slope := (c.Value - claims[i-1].Value) * (c.At - claims[i-1].At)
			rises, falls = rises || slope > 0, falls || slope < 0
		}
	}
	stat := results.PMF
	switch {
	case sum > 1.01 && rises && !falls:
		stat = results.CDF
	case sum > 1.01 && falls && !rises:
		stat = results.CCDF
	case !(rises && falls && sum <= 1.01) && math.Abs(sum-1) > 1e-3:
		return errors.New("it is not clear whether the curve is a pmf, a cdf or a ccdf; say so in a header such as x,ccdf, or with --stat")
	}
	for i := range claims {
		claims[i].Stat = stat
	}
	return nil
}
