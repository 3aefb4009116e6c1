package tree

import (
	"regexp"
	"strconv"
	"strings"
)

// AppendYAML appends the map n to out as YAML. An item of one of its lists
// takes one line, unless it holds maps of its own.
//
// The YAML library's emitter is not used because it needs gigabytes for a
// network of 100,000 flows.
func (n Node) AppendYAML(out []byte) []byte { return n.appendBlock(out, "", "") }

func (n Node) appendBlock(out []byte, firstIndent, indent string) []byte {
	for i := 0; i < len(n.Items); i += 2 {
		out = append(append(append(out, firstIndent...), n.Items[i].Text...), ':')
		firstIndent = indent
		value := n.Items[i+1]
		if indent != "" || value.Kind != List || len(value.Items) == 0 {
			out = append(value.appendInline(append(out, ' ')), '\n')
			continue
		}
		out = append(out, '\n')
		for _, item := range value.Items {
			if item.holdsMap() {
				out = item.appendBlock(out, "  - ", "    ")
			} else {
				out = append(item.appendInline(append(out, "  - "...)), '\n')
			}
		}
	}
	return out
}

func (n Node) holdsMap() bool {
	for _, item := range n.Items {
		if item.Kind == Map {
			return n.Kind == Map
		}
	}
	return false
}

func (n Node) brackets() string {
	if n.Kind == Map {
		return "{}"
	}
	return "[]"
}

func (n Node) appendInline(out []byte) []byte {
	switch {
	case n.Kind == Null:
		return append(out, "null"...)
	case n.Kind == Number, n.Kind == Text && isPlain(n.Text):
		return append(out, n.Text...)
	case n.Kind == Text:
		return strconv.AppendQuote(out, n.Text) // YAML has all of Go's escapes
	}
	brackets := n.brackets()
	out = append(out, brackets[0])
	for i, item := range n.Items {
		if n.Kind == Map && i%2 == 1 {
			out = append(out, ": "...)
		} else if i > 0 {
			out = append(out, ", "...)
		}
		out = item.appendInline(out)
	}
	return append(out, brackets[1])
}

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }

// isWord reports whether text has only characters that mean nothing to YAML or JSON.
func isWord(text string) bool {
	for i := range len(text) {
		if c := text[i]; !isLetter(c) && (c < '0' || c > '9') && strings.IndexByte(" _-+.>/()", c) < 0 {
			return false
		}
	}
	return true
}

var quantity = regexp.MustCompile(`^\d+(\.\d+)?(e-?\d+)?[a-zA-Z]+$`)

// isPlain reports whether every YAML parser reads text, without quotes, as that same text.
func isPlain(text string) bool {
	if text == "" || !isWord(text) || strings.HasSuffix(text, " ") {
		return false
	}
	if !isLetter(text[0]) {
		return quantity.MatchString(text) && !strings.HasPrefix(text, "0x")
	}
	if len(text) <= len("false") {
		switch strings.ToLower(text) {
		case "null", "true", "false", "yes", "no", "on", "off":
			return false
		}
	}
	return true
}
