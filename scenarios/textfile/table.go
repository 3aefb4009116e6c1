package textfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Limits on a table.
const (
	maxRows    = 20_000_000
	maxColumns = 10_000
	maxCells   = 50_000_000
)

// A Table is rows of cells. The header and every row have the same number of
// cells, with empty ones added where a line was short. The zero value reads
// numbers that stand in no table.
type Table struct {
	Name   string   // of its file, for errors
	Header []string // as written, or nil if there is none
	Rows   []Row

	// notation is the one that the table's numbers show, or [either] if they
	// show none or both.
	notation notation
	// doubtPoints says that 1.250 may well mean 1250 here.
	doubtPoints bool
}

// A Row is one record of a table.
type Row struct {
	Line  int // from 1
	Cells []string
}

// ParseTable reads text, as [ReadAll] returns it, whose columns are parted by
// commas, semicolons, tabs, bars or spaces. It leaves out blank rows, comments
// that start with # or %, and any title above the header. The header is the
// last row without numbers above the data, or else a comment that fits it.
// A table has at least one row.
func ParseTable(name, text string) (*Table, error) {
	if strings.Count(text, "\n") > maxRows {
		return nil, Errorf(name, 0, "the file has more than the limit of %d lines", maxRows)
	}
	t, text := &Table{Name: name}, norm.NFC.String(text)
	separator := findSeparator(text)
	if first, _, _ := strings.Cut(text, "\n"); len(first) == len("sep=;") && strings.EqualFold(first[:4], "sep=") {
		separator, text = first[4], text[len(first):] // Excel's own mark
	}
	comment, err := t.readRows(text, separator)
	if err != nil {
		return nil, err
	}
	if len(t.Rows) == 0 {
		return nil, Errorf(name, 0, "the file is empty")
	}
	if t.findHeader(); len(t.Rows) == 0 {
		return nil, Errorf(name, 0, "the file has a header but no rows")
	}
	if cells, _, _ := split(comment, separator); t.Header == nil && comment != "" && len(cells) == len(t.Rows[0].Cells) && !slices.ContainsFunc(cells, isNumeric) {
		t.Header = cells
	}
	if err := t.square(); err != nil {
		return nil, err
	}
	t.findNotation(separator)
	return t, nil
}

// readRows fills t.Rows, and returns the last comment above them.
func (t *Table) readRows(text string, separator byte) (comment string, err error) {
	t.Rows = make([]Row, 0, strings.Count(text, "\n")+1)
	total := 0
	for line := 1; text != ""; {
		first, after, _ := strings.Cut(text, "\n")
		if first = strings.TrimSpace(first); isComment(first) || isBlank(first) {
			if len(t.Rows) == 0 && isComment(first) {
				comment = strings.TrimLeft(first, "#% ")
			}
			line, text = line+1, after
			continue
		}
		cells, rest, ok := split(text, separator)
		if !ok {
			return "", Errorf(t.Name, line, "a quote is opened here and never closed")
		}
		if total += len(cells); len(cells) > maxColumns || total > maxCells {
			return "", t.tooManyCells(line)
		}
		for len(cells) > 1 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		t.Rows = append(t.Rows, Row{Line: line, Cells: cells})
		line, text = line+strings.Count(text[:len(text)-len(rest)], "\n"), rest
	}
	return comment, nil
}

func (t *Table) tooManyCells(line int) error {
	return Errorf(t.Name, line, "the table has more than the limit of %d columns or %d cells", maxColumns, maxCells)
}

// findHeader takes the header, and any title, off the top of t.Rows.
func (t *Table) findHeader() {
	const sample = 60
	top := t.Rows[:min(len(t.Rows), sample)]
	// The last of these rows that holds a number shows what data looks like.
	var model []string
	for _, row := range top {
		if slices.ContainsFunc(row.Cells, isNumeric) {
			model = row.Cells
		}
	}
	if model == nil {
		t.Header, t.Rows = t.Rows[0].Cells, t.Rows[1:]
		return
	}
	above := top[:slices.IndexFunc(top, func(row Row) bool { return resembles(row.Cells, model) })]
	start, best := 0, 0
	for i, row := range above {
		if fit := headerFit(row.Cells, model); fit >= max(best, 1) {
			t.Header, start, best = row.Cells, i+1, fit
		}
	}
	// What may be a faulty first row stays, to be refused with its line.
	for t.Header == nil && start < len(above) && len(above[start].Cells) != len(model) {
		start++
	}
	t.Rows = t.Rows[start:]
}

// resembles reports whether a row has a number where the model has one, and
// does not start with a word where the model starts with a number.
func resembles(cells, model []string) bool {
	if isNumeric(model[0]) && !strings.ContainsAny(cells[0], "0123456789") && cells[0] != "" {
		return false
	}
	for i := range min(len(cells), len(model)) {
		if isNumeric(cells[i]) && isNumeric(model[i]) {
			return true
		}
	}
	return false
}

// headerFit says how well cells would head data like the model: 0 is not at all.
func headerFit(cells, model []string) int {
	fit := 0
	switch {
	case slices.ContainsFunc(cells, isNumeric):
		return 0
	case len(cells) == len(model):
		fit = 6
	case len(cells) > len(model):
		fit = 4
	case len(cells) > 1:
		fit = 2
	}
	for i := range min(len(cells), len(model)) {
		if isNumeric(model[i]) && failed.MatchString(cells[i]) {
			return 0
		}
	}
	// "about 400" may be a faulty number, so it yields to a header without digits.
	for i := range min(len(cells), len(model)) {
		if len(model) > 2 && isNumeric(model[i]) && strings.ContainsFunc(cells[i], unicode.IsDigit) {
			return fit - 3
		}
	}
	return fit
}

// square gives every row the same width, and drops the columns on the left that are empty throughout.
func (t *Table) square() error {
	width, margin := 0, maxColumns
	indent := func(cells []string) int { return slices.IndexFunc(cells, func(c string) bool { return c != "" }) }
	for _, row := range t.Rows {
		width, margin = max(width, len(row.Cells)), min(margin, max(indent(row.Cells), 0))
	}
	if t.Header != nil {
		width, margin = max(width, len(t.Header)), min(margin, max(indent(t.Header), 0))
	}
	if width*len(t.Rows) > maxCells {
		return t.tooManyCells(0)
	}
	fit := func(cells []string) []string { return append(cells, make([]string, width-len(cells))...)[margin:] }
	for i := range t.Rows {
		t.Rows[i].Cells = fit(t.Rows[i].Cells)
	}
	if t.Header != nil {
		t.Header = fit(t.Header)
	}
	return nil
}

func (t *Table) findNotation(separator byte) {
	var seen [3]bool
	for _, row := range t.Rows {
		for _, cell := range row.Cells {
			mantissa := cell
			if end := strings.IndexFunc(cell, func(r rune) bool { return r >= 'A' && r <= 'z' || r == '%' }); end >= 0 {
				mantissa = strings.TrimSpace(cell[:end])
			}
			if shown, _ := notationOf(mantissa); shown != either && !seen[shown] {
				_, err := shown.numberText(mantissa)
				seen[shown] = err == nil
			}
		}
	}
	switch {
	case seen[decimalPoint] == seen[decimalComma]:
		t.doubtPoints = seen[decimalComma] || separator == ';'
	case seen[decimalPoint]:
		t.notation = decimalPoint
	default:
		t.notation = decimalComma
	}
}

// Column returns the place of the first of names that heads a column, as
// compared by [Key], or -1.
func (t *Table) Column(names ...string) int {
	for _, name := range names {
		if i := slices.IndexFunc(t.Header, func(header string) bool { return Key(header) == Key(name) }); i >= 0 {
			return i
		}
	}
	return -1
}

// NumberText returns the number in a cell in the form that
// [strconv.ParseFloat] reads, keeping every digit given: "1.234,50" is
// "1234.50", and "2.5%" is "2.5e-2". It refuses a cell such as 1,250 where the
// table's other numbers do not settle what the mark means.
func (t *Table) NumberText(cell string) (string, error) {
	if t.doubtPoints && strings.Contains(cell, ".") {
		if _, ambiguous := notationOf(cell); ambiguous {
			return "", fmt.Errorf("%s could be a decimal or %s, and no other number in the file settles it; write %s0 or %[2]s",
				Quote(cell), strings.Replace(cell, ".", "", 1), cell)
		}
	}
	return t.notation.numberText(cell)
}

// Number returns the finite number in a cell, as [Table.NumberText] reads it.
func (t *Table) Number(cell string) (float64, error) {
	digits, err := t.NumberText(cell)
	if err != nil {
		return 0, err
	}
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return 0, fmt.Errorf("%s is too large a number", Quote(digits))
	}
	return x, nil
}
