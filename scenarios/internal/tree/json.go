package tree

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/sojourn/sojourn/scenarios/textfile"
)

// maxJSONValues leaves room for the longest trace to be written inline.
const maxJSONValues = 50_000_000

// A jsonReader walks text that is known to be valid JSON. The YAML parser
// would do, but it takes four times the memory and refuses some escapes.
type jsonReader struct {
	rest    string
	line    int32
	tooDeep bool
}

// jsonError says why text is not valid JSON.
func jsonError(name, text string) error {
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), &struct{}{}))
	if !ok {
		return nil
	}
	return textfile.Errorf(name, 1+strings.Count(text[:max(syntax.Offset-1, 0)], "\n"), "not valid JSON: %w", syntax)
}

func readJSON(name, text string) (Node, error) {
	if strings.Count(text, ",") > maxJSONValues {
		return Node{}, textfile.Errorf(name, 0, "the file holds more than the limit of %d values", maxJSONValues)
	}
	r := jsonReader{rest: text, line: 1}
	root := r.value(0)
	if r.tooDeep {
		return Node{}, tooDeep(name, 0)
	}
	return root, nil
}

// peek skips space and punctuation and returns the next byte.
func (r *jsonReader) peek() byte {
	for ; ; r.rest = r.rest[1:] {
		switch c := r.rest[0]; c {
		case '\n':
			r.line++
		case ' ', '\t', '\r', ',', ':':
		default:
			return c
		}
	}
}

func (r *jsonReader) take(n int) string {
	token := r.rest[:n]
	r.rest = r.rest[n:]
	return token
}

func (r *jsonReader) value(depth int) Node {
	r.tooDeep = r.tooDeep || depth > maxDepth
	first := r.peek()
	n := Node{Kind: Text, Line: r.line}
	switch first {
	case '{', '[':
		r.take(1)
		for r.peek() != '}' && r.peek() != ']' {
			n.Items = append(n.Items, r.value(depth+1))
		}
		r.take(1)
		if n.Kind = List; first == '{' {
			n.Kind, n.Items = Map, foldKeys(n.Items)
		}
	case '"':
		n.Text = r.quoted()
	case 'n':
		n.Kind = Null
		r.take(len("null"))
	default:
		n.Text = r.take(strings.IndexAny(r.rest, ",]} \t\r\n"))
	}
	return n
}

func (r *jsonReader) quoted() string {
	end, escaped := 1, false
	for ; r.rest[end] != '"'; end++ {
		if r.rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	token := r.take(end + 1)
	text := token[1:end]
	if escaped {
		_ = json.Unmarshal([]byte(token), &text) // the document is valid
	}
	return text
}

// AppendJSON appends n to out as JSON.
func (n Node) AppendJSON(out []byte) []byte {
	switch n.Kind {
	case Null:
		return append(out, "null"...)
	case Number:
		return append(out, n.Text...)
	case Text:
		if isWord(n.Text) {
			return append(append(append(out, '"'), n.Text...), '"')
		}
		quoted, _ := json.Marshal(n.Text) // a string cannot fail
		return append(out, quoted...)
	}
	brackets := n.brackets()
	out = append(out, brackets[0])
	for i, item := range n.Items {
		if n.Kind == Map && i%2 == 1 {
			out = append(out, ':')
		} else if i > 0 {
			out = append(out, ',')
		}
		out = item.AppendJSON(out)
	}
	return append(out, brackets[1])
}
