package tree

import "strings"

// partSize is about how many bytes of a long list are parsed at a time.
const partSize = 256 << 10

// readInParts reads a document that ends in a long list, as [Node.AppendYAML]
// writes one, a few items at a time. The parser's own tree is several times
// the size of ours, and so never exists whole.
//
// It reports false for any other layout and for any error, which a cut through
// a value or between an anchor and its alias also causes; the caller then
// reads the whole.
func readInParts(text string, size int) (Node, bool) {
	const item = "\n  - "
	start := lastList(text, item)
	if start < 0 || len(text)-start < 2*size {
		return Node{}, false
	}
	c := &converter{}
	root, err := readYAML(c, text[:start+1])
	last := len(root.Items) - 1
	if err != nil || root.Kind != Map || last < 0 || root.Items[last].Kind != Null || int(root.Items[last-1].Line) != 1+strings.Count(text[:start], "\n") {
		return Node{}, false
	}
	list := Node{Kind: List, Line: root.Items[last-1].Line + 1}
	for read, rest := text[:start+1], text[start+1:]; rest != ""; {
		c.above += strings.Count(read, "\n")
		end := len(rest)
		if at := strings.Index(rest[min(size, end):], item); at >= 0 {
			end = size + at + 1
		}
		read, rest = rest[:end], rest[end:]
		part, err := readYAML(c, read)
		if err != nil || part.Kind != List || c.values > MaxValues {
			return Node{}, false
		}
		list.Items = append(list.Items, part.Items...)
	}
	root.Items[last] = list
	return root, true
}

// lastList returns the end of the last line that is not indented, if that
// line ends in a colon and an item follows it, and otherwise -1.
func lastList(text, item string) int {
	end, at := -1, 0
	for line := range strings.Lines(text) {
		if at += len(line); !strings.HasPrefix(line, "  ") {
			end = at - 1
		}
	}
	if end < 1 || text[end-1] != ':' || !strings.HasPrefix(text[end:], item) {
		return -1
	}
	return end
}
