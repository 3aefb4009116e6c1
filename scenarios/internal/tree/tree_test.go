package tree

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const listed = "name: x\nflows:\n  - name: a\n    path: [p, q]\n  - {name: b}\n  - name: c\n    note: |\n      - text\n  - d\n"

func TestPartsAreUsed(t *testing.T) {
	if root, ok := readInParts(listed, 1); !ok || len(root.Get("flows").Items) != 4 || root.LineOf([]string{"flows", "2", "note"}) != 7 {
		t.Errorf("got %v, %v", root, ok)
	}
}

func FuzzPartsEqualTheWhole(f *testing.F) {
	f.Add(listed)
	f.Add("flows:\n  - &a {x: 1}\n  - *a\n")
	f.Add("flows:\n  - \"one\n  - text\"\n  - b\n")
	f.Add("a:\n# flows:\n  - b\n  - c\n")
	f.Fuzz(func(t *testing.T, text string) {
		parts, ok := readInParts(text, 1)
		if !ok || strings.ContainsAny(text, "\r\u0085\u2028\u2029") { // the parser counts these as lines too
			return
		}
		whole, err := readYAML(&converter{}, text)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(whole, parts, cmpopts.EquateEmpty()); diff != "" {
			t.Fatal(diff)
		}
	})
}

func FuzzTextSurvives(f *testing.F) {
	for _, text := range []string{"a", "null", "No", "", " a", "a: b", "a #b", "1e3", "<b>R&D</b>", "=1+1", "a, b", "\"\\\n\t", "é\u00a0😀", "- a", "*a", "10ms"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) {
			return
		}
		n := Node{}.With("alone", String(text)).With("list", ListOf([]string{text}, func(s string) Node { return Node{}.With("key", String(s)) }))
		for _, written := range [][]byte{n.AppendYAML(nil), n.AppendJSON(nil)} {
			read, err := Read("f", string(written))
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(n, read, cmpopts.EquateEmpty(), cmpopts.IgnoreFields(Node{}, "Line")); diff != "" {
				t.Fatalf("%s\n%s", written, diff)
			}
		}
	})
}
