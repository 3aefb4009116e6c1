package check

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/sojourn/sojourn/compare/internal/verdict"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/scenarios/textfile"
)

// Read reads claims from CSV, TSV or JSON: rows with the fields that sojourn
// writes, or a curve of x against a pmf, cdf or ccdf. The fields of about stand
// in for columns that the file lacks. The name is for messages.
func Read(name string, r io.Reader, about results.Key) ([]Claim, error) {
	text, err := textfile.ReadAll(name, r)
	if err != nil {
		return nil, err
	}
	parse := textfile.ParseTable
	if looksLikeJSON(text) {
		parse = parseJSON
	}
	t, err := parse(name, text)
	if err != nil {
		return nil, err
	}
	s := &sheet{Table: t, about: about}
	if err := s.findColumns(); err != nil {
		return nil, textfile.Errorf(name, 0, "%w", err)
	}
	var claims []Claim
	for i, row := range t.Rows {
		c, err := s.claim(i, row)
		if err != nil {
			return nil, textfile.Errorf(name, row.Line, "%w", err)
		}
		if c.Stat != results.Distance { // a verdict of ours, not a figure
			claims = append(claims, c)
		}
	}
	if s.curve && s.about.Stat == "" {
		if err := nameCurve(claims); err != nil {
			return nil, textfile.Errorf(name, 0, "%w", err)
		}
	}
	sharpenCertainties(claims)
	return claims, nil
}

func (s *sheet) claim(position int, row textfile.Row) (c Claim, err error) {
	text := func(field, otherwise string) string {
		if i, ok := s.columns[field]; ok {
			return strings.TrimPrefix(row.Cells[i], "'") // as sojourn guards formulas in its own CSV
		}
		return otherwise
	}
	c = Claim{
		Source: fmt.Sprintf("%s: line %d", s.Name, row.Line), Kind: results.Kind(word(text("kind", ""))), Sweep: text("sweep", ""),
		Key: results.Key{Stat: statOf(cmp.Or(text("stat", ""), string(s.about.Stat))), Series: results.Series{
			Quantity: results.Quantity(word(cmp.Or(text("quantity", ""), string(s.about.Quantity)))),
			Flow:     text("flow", s.about.Flow), Queue: text("queue", s.about.Queue), Destination: text("destination", s.about.Destination),
		}},
	}
	if sweep, err := s.NumberText(c.Sweep); err == nil {
		c.Sweep = sweep
	}
	if p, ok := percentile(c.Stat); ok {
		c.Stat, c.At = results.Quantile, p
	} else if s.counted {
		c.At = float64(position)
	} else if c.Stat.HasAt() || s.curve {
		if c.At, _, err = s.number("at", text("at", "")); err != nil {
			return c, err
		}
	}
	if c.Value, c.Margin, err = s.number("value", text("value", "")); err != nil {
		return c, err
	}
	low, high := text("low", ""), text("high", "")
	switch {
	case c.Kind == results.Estimate && (low == "" || high == ""):
		c.Kind = results.Approximation // without an interval it promises nothing
	case low != "" && high != "":
		from, _, err1 := s.number("low", low)
		to, _, err2 := s.number("high", high)
		arm := max(c.Value-from, to-c.Value)
		if c.Kind == results.Estimate {
			arm *= estimateAllowance
		}
		c.Margin, err = max(c.Margin, arm), errors.Join(err1, err2)
	}
	return c, err
}

// estimateAllowance turns a 95% interval, which one claim in twenty misses, into six standard errors.
const estimateAllowance = 3

// number returns the number in a cell, and half a unit in its last digit.
func (s *sheet) number(field, cell string) (value, margin float64, err error) {
	if cell == "" {
		return 0, 0, fmt.Errorf("the field %s is empty; give a number or remove the row", field)
	}
	if value, err = s.Number(cell); err != nil {
		if seconds, noTime := scenarios.ParseTime(cell); noTime == nil {
			err = fmt.Errorf("%w; write times without a unit, in seconds: %g", err, seconds)
		}
		return 0, 0, fmt.Errorf("field %s: %w", field, err)
	}
	digits, _ := s.NumberText(cell)
	mantissa, exponent, _ := strings.Cut(strings.ToLower(digits), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent)
	return value, math.Pow(10, float64(power)-float64(len(decimals))) / 2, nil
}

// word spells a term as the rows do: "Upper Bound" is "upper-bound".
func word(text string) string { return strings.ReplaceAll(textfile.Key(text), "_", "-") }

// sharpenCertainties mends the margin of a probability written as 0, 1.0 or the
// like, which would else allow nearly anything. Programs drop trailing zeros, so
// it gets the margin of the other probabilities.
func sharpenCertainties(claims []Claim) {
	certain := func(c *Claim) bool { return verdict.IsProbability(c.Key) && (c.Value == 0 || c.Value == 1) }
	usual := math.Inf(1)
	for i := range claims {
		if c := &claims[i]; verdict.IsProbability(c.Key) && !certain(c) {
			usual = min(usual, c.Margin)
		}
	}
	for i := range claims {
		if c := &claims[i]; certain(c) && c.Kind != results.Estimate {
			c.Margin = min(c.Margin, max(min(usual, 5e-4), 1e-12))
		}
	}
}
