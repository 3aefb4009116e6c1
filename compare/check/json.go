package check

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/scenarios/textfile"
)

const mostFields = 100

func looksLikeJSON(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")
}

// A jsonTable turns JSON into the table that CSV would give. It takes a list of
// objects, pairs or numbers, such a list under the key "rows", one object to a line,
// or an object of equally long lists.
type jsonTable struct {
	textfile.Table
	text       string
	seen, line int // an offset in text, and its line
}

func parseJSON(name, text string) (*textfile.Table, error) {
	t := &jsonTable{Table: textfile.Table{Name: name}, text: text, line: 1}
	in := json.NewDecoder(strings.NewReader(text))
	for values := 0; ; {
		var value json.RawMessage
		err := in.Decode(&value)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			at := len(text)
			if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
				at = min(int(syntax.Offset), at)
			}
			return nil, textfile.Errorf(name, 1+strings.Count(text[:at], "\n"), "this is not valid JSON: %w", err)
		}
		if values++; values > 1 && len(t.Rows) > 0 && len(t.Rows[0].Cells) == 1 && t.Header == nil {
			return nil, textfile.Errorf(name, t.line, "several lists of numbers are ambiguous; give one, or put pairs in a list: [[10, 0.24], [20, 0.05]]")
		}
		if err := t.addValue(value); err != nil {
			return nil, textfile.Errorf(name, t.line, "%w", err)
		}
	}
	if len(t.Rows) == 0 {
		return nil, textfile.Errorf(name, 0, "the file holds no rows")
	}
	width := len(t.Header)
	for i, row := range t.Rows {
		t.Rows[i].Cells = append(row.Cells, make([]string, max(width-len(row.Cells), 0))...)
	}
	return &t.Table, nil
}

var errShape = errors.New(`expected rows such as {"quantity": "wait", "stat": "mean", "value": 1.5}, or pairs such as [10, 0.24]`)

func (t *jsonTable) addValue(value json.RawMessage) error {
	var list []json.RawMessage
	if json.Unmarshal(value, &list) != nil {
		var object struct{ Rows []json.RawMessage }
		if json.Unmarshal(value, &object) != nil {
			return errShape
		}
		if list = object.Rows; list == nil {
			return t.addColumns(value)
		}
	}
	for _, item := range list {
		if err := t.addItem(item); err != nil {
			return err
		}
	}
	return nil
}

// addColumns reads an object of lists, or else one row.
func (t *jsonTable) addColumns(value json.RawMessage) error {
	var columns map[string][]json.RawMessage
	if json.Unmarshal(value, &columns) != nil {
		return t.addItem(value)
	}
	rows := 0
	for _, column := range columns {
		rows = max(rows, len(column))
	}
	for i := range rows {
		row := map[string]json.RawMessage{}
		for key, column := range columns {
			if len(column) != rows {
				return errors.New("the lists differ in length")
			}
			row[key] = column[i]
		}
		if err := t.addObject(row); err != nil {
			return err
		}
	}
	return nil
}

func (t *jsonTable) addItem(item json.RawMessage) error {
	if skip := strings.Index(t.text[t.seen:], string(item)); skip >= 0 {
		t.line += strings.Count(t.text[t.seen:t.seen+skip], "\n")
		t.seen += skip + 1
	}
	var cells []string
	if pair := []json.RawMessage(nil); json.Unmarshal(item, &pair) == nil && len(pair) == 2 {
		cells = []string{cell(pair[0]), cell(pair[1])}
	} else if json.Unmarshal(item, new(json.Number)) == nil {
		cells = []string{cell(item)}
	}
	if cells != nil && t.Header == nil && (t.Rows == nil || len(t.Rows[0].Cells) == len(cells)) {
		t.Rows = append(t.Rows, textfile.Row{Line: t.line, Cells: cells})
		return nil
	}
	var object map[string]json.RawMessage
	if json.Unmarshal(item, &object) != nil {
		return errShape
	}
	return t.addObject(object)
}

func (t *jsonTable) addObject(given map[string]json.RawMessage) error {
	object := make(map[string]json.RawMessage, len(given))
	for key, value := range given {
		object[textfile.Key(key)] = value
	}
	if len(object) < len(given) {
		return errors.New("two keys differ only in letter case or spacing; remove one")
	}
	if len(object) == 0 || t.Header == nil && len(t.Rows) > 0 || len(t.Rows) > maxClaims {
		return errShape
	}
	// A curve's x sorts last, and must come first.
	keys := slices.Sorted(maps.Keys(object))
	if i := slices.Index(keys, "x"); i > 0 {
		keys[0], keys[i] = keys[i], keys[0]
	}
	for _, key := range keys {
		if !slices.Contains(t.Header, key) {
			if t.Header = append(t.Header, key); len(t.Header) > mostFields {
				return errShape
			}
		}
	}
	row := textfile.Row{Line: t.line}
	for _, key := range t.Header {
		row.Cells = append(row.Cells, cell(object[key]))
	}
	t.Rows = append(t.Rows, row)
	return nil
}

// cell keeps the digits of a number as they were written.
func cell(value json.RawMessage) string {
	var text string
	if len(value) > 0 && json.Unmarshal(value, &text) != nil {
		return string(bytes.TrimSpace(value))
	}
	if strings.HasPrefix(text, "'") {
		return "'" + text // one is taken off, as from CSV
	}
	return strings.TrimSpace(text)
}
