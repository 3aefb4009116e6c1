package results

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

var csvHeader = []string{
	"quantity", "flow", "queue", "stat", "at", "method", "kind", "value", "low", "high",
	"destination", "sweep", "verdict", "relative_error", "hint", "scenario",
}

// WriteCSV writes the rows under a header. Text is written as by [CSVText].
func (r *Result) WriteCSV(w io.Writer) error { return Collection{r}.WriteCSV(w) }

// WriteCSV writes the rows of all results under one header.
func (c Collection) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	if err := out.Write(csvHeader); err != nil {
		return err
	}
	err := c.eachRow(true, func(r jsonRow) error {
		return out.Write([]string{
			CSVText(string(r.Quantity)), CSVText(r.Flow), CSVText(r.Queue), string(r.Stat), csvNumber(r.At),
			CSVText(r.Method), string(r.Kind), csvNumber(&r.Value), csvNumber(r.Low), csvNumber(r.High),
			CSVText(r.Destination), CSVText(string(r.Sweep)), string(r.Verdict), csvNumber(r.RelativeError),
			CSVText(r.Hint), CSVText(r.Scenario),
		})
	})
	if err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}

func csvNumber(x *float64) string {
	if x == nil {
		return ""
	}
	return strconv.FormatFloat(*x, 'g', -1, 64)
}

// CSVText puts an apostrophe before text that a spreadsheet would run as a
// formula, and before text that starts with one. Removing one leading
// apostrophe gives the text back.
func CSVText(text string) string {
	if text == "" || !strings.ContainsRune("=+-@'\t\r", rune(text[0])) {
		return text
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return text
	}
	return "'" + text
}
