package topology

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/scenarios/textfile"
)

// A network is what a file says, whatever its format.
type network struct {
	file, name  string
	nodes       []node
	links       []link
	demands     []demand
	flat        bool // the coordinates are not on the Earth
	assumptions []string
}

type node struct {
	id, label string
	x, y      float64
	placed    bool
	line      int
}

type link struct {
	from, to string // ids
	oneWay   bool
	rate     float64 // bits per second, or 0 if none is installed
	module   float64 // the largest rate that could be installed
	label    string  // the text that gave the rate, if that was no number
	delay    float64 // seconds, or 0 if not given
	line     int
}

type demand struct {
	name, from, to string
	rate           float64 // bits per second
	line           int
}

func (n *network) assumef(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(n.assumptions, text) {
		n.assumptions = append(n.assumptions, text)
	}
}

func (n *network) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(n.file, line, format, args...)
}

// count returns "1 link" or "2 links".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

var (
	gmlStart    = regexp.MustCompile(`(?im)^\s*graph\s*\[`)
	nativeStart = regexp.MustCompile(`(?im)^\s*(\?SNDlib|(NODES|DEMANDS)\s*\()`)
)

// head returns as much of text as tells its format.
func head(text string) string {
	text = strings.TrimSpace(text)
	return text[:min(len(text), 1<<16)]
}

func isXML(text string) bool { return strings.HasPrefix(head(text), "<") }

// parse tells the format of a file from its content.
func parse(file, text string) (*network, error) {
	const formats = "import reads GraphML, GML and SNDlib files"
	n := &network{file: file}
	switch start := head(text); {
	case start == "":
		return nil, n.errorf(0, "the file is empty; %s", formats)
	case isXML(start):
		root, err := n.parseXML(text)
		switch {
		case err != nil:
			return nil, err
		case root.name == "graphml":
			return n, n.readGraphML(root)
		case root.name == "network":
			return n, n.readSNDlibXML(root)
		}
		return nil, n.errorf(root.line, "this is XML of the kind <%s>, not a topology; %s", root.name, formats)
	case gmlStart.MatchString(start):
		return n, n.readGML(text)
	case nativeStart.MatchString(start):
		return n, n.readSNDlib(text)
	case strings.Contains(start, "queues"):
		return nil, n.errorf(0, "this looks like a scenario, which needs no import; %s", formats)
	}
	return nil, n.errorf(0, "this is not a topology; %s, and takes a table of traffic with --demands", formats)
}
