package topology

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/scenarios/textfile"
)

// A directory finds nodes by what a file of demands calls them.
type directory struct {
	names []string
	// indexes go from the surest spelling to the loosest: name, id, and label in any case.
	indexes [3]map[string][]int
}

func (b *builder) directory() directory {
	d := directory{names: b.names, indexes: [3]map[string][]int{{}, {}, {}}}
	for i, n := range b.nodes {
		for kind, key := range []string{b.names[i], n.id, textfile.Key(n.shownAs())} {
			d.indexes[kind][key] = append(d.indexes[kind][key], i)
		}
	}
	return d
}

func (d directory) matches(text string) []int {
	for kind, key := range []string{text, text, textfile.Key(text)} {
		if found := d.indexes[kind][key]; len(found) > 0 {
			return found
		}
	}
	return nil
}

func (d directory) has(text string) bool { return len(d.matches(text)) > 0 }

func (d directory) find(text string) (int, error) {
	switch found := d.matches(text); len(found) {
	case 0:
		return 0, fmt.Errorf("no node is named %s; %s", textfile.Quote(text), textfile.Suggest(text, d.names))
	case 1:
		return found[0], nil
	default:
		return 0, fmt.Errorf("%d nodes are labelled %s; write an id, or a full name such as %q", len(found), textfile.Quote(text), d.names[found[0]])
	}
}

// readDemands returns a network of which only the demands count.
func readDemands(path string, nodes directory) (*network, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return parseDemands(path, text, nodes)
}

func parseDemands(path, text string, nodes directory) (*network, error) {
	if isXML(text) || nativeStart.MatchString(head(text)) || gmlStart.MatchString(head(text)) {
		return parse(path, text)
	}
	table, err := textfile.ParseTable(path, text)
	if err != nil {
		return nil, err
	}
	r := demandTable{network: &network{file: path}, table: table, nodes: nodes}
	if err := r.read(); err != nil {
		return nil, err
	}
	r.giveBareUnit()
	return r.network, nil
}

// A demandTable reads a list or a matrix of demands.
type demandTable struct {
	*network
	table *textfile.Table
	nodes directory
	unit  string // from a header
	bare  []int  // the demands that have no unit
}

var headerUnit = regexp.MustCompile(`(?i)(?:^|[^a-z])([kmgt]?(?:bps|b/s|bits?/s|bytes?/s))\b`)

func (r *demandTable) readUnit(header string) {
	if match := headerUnit.FindStringSubmatch(header); match != nil {
		r.unit = match[1]
	}
}

func trimmed(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (r *demandTable) read() error {
	t := r.table
	from, to := t.Column("source", "src", "from", "origin"), t.Column("target", "destination", "dst", "dest", "to")
	if from >= 0 && to >= 0 {
		return r.readHeadedList(from, to)
	}
	header, rows := t.Header, t.Rows
	if first := rows[0].Cells; len(first) > 2 && !r.nodes.has(first[0]) && r.nodes.has(first[1]) && r.nodes.has(first[2]) &&
		len(rows) == len(first) && (header == nil || !slices.ContainsFunc(header, r.nodes.has)) {
		header, rows = first, rows[1:] // numbers head the columns
	}
	header = trimmed(header)
	switch width := len(rows[0].Cells); {
	case len(header) > 1 && (r.nodes.has(header[1]) || r.nodes.has(header[len(header)-1])):
		return r.readMatrix(header, rows)
	case header == nil && width == len(r.nodes.names) && len(rows) == width && (width != 3 || r.hasEmptyDiagonal()):
		r.assumef("the matrix names no nodes, so they are taken in the order of the topology file")
		return r.readMatrix(r.nodes.names, rows)
	case width == 3:
		if len(header) == 3 {
			r.readUnit(header[2])
		}
		return r.readList(0, 1, 2, -1)
	}
	return r.errorf(rows[0].Line, "these are not demands; give a list with the columns source, target and rate, or a matrix with the nodes' names above and beside it")
}

// hasEmptyDiagonal tells a matrix of three nodes from a list of three demands.
func (r *demandTable) hasEmptyDiagonal() bool {
	for i, row := range r.table.Rows {
		if x, err := r.table.Number(row.Cells[i]); isGiven(row.Cells[i]) && (err != nil || x != 0) {
			return false
		}
	}
	return true
}

var rateHeader = regexp.MustCompile(`(?i)rate|demand|value|traffic|volume|bandwidth|bps|/s`)

func (r *demandTable) readHeadedList(from, to int) error {
	name := r.table.Column("name", "id", "flow")
	var others []int
	for i, header := range r.table.Header {
		if i != from && i != to && i != name && header != "" {
			others = append(others, i)
		}
	}
	if len(others) > 1 {
		others = slices.DeleteFunc(others, func(i int) bool { return !rateHeader.MatchString(r.table.Header[i]) })
	}
	if len(others) != 1 {
		return r.errorf(0, "cannot tell which column holds the rates; head one, and only one, \"rate\"")
	}
	r.readUnit(r.table.Header[others[0]])
	return r.readList(from, to, others[0], name)
}

func (r *demandTable) readList(from, to, rate, name int) error {
	for _, row := range r.table.Rows {
		if columns := len(trimmed(row.Cells)); r.table.Header != nil && columns > len(trimmed(r.table.Header)) {
			return r.errorf(row.Line, "the line has more columns than the header; put a cell that holds a comma in quotes")
		}
		d := demand{from: row.Cells[from], to: row.Cells[to], line: row.Line}
		if name >= 0 {
			d.name = row.Cells[name]
		}
		if err := r.add(d, row.Cells[rate]); err != nil {
			return err
		}
	}
	return nil
}

// readMatrix reads a row for each source and a column for each target. The
// header may lack its corner, and the rows their names.
func (r *demandTable) readMatrix(targets []string, rows []textfile.Row) error {
	width := len(rows[0].Cells)
	named := width > len(targets)
	if !r.nodes.has(targets[0]) {
		r.readUnit(targets[0])
		targets, named = targets[1:], true
	}
	if !named && len(rows) != len(targets) {
		return r.errorf(rows[0].Line, "the matrix has %d columns but %d rows; start each row with its node's name", len(targets), len(rows))
	}
	for i, row := range rows {
		d, cells := demand{line: row.Line}, row.Cells
		if named {
			d.from, cells = cells[0], cells[1:]
		} else {
			d.from = targets[i]
		}
		if cells = trimmed(cells); len(cells) > len(targets) {
			return r.errorf(row.Line, "the row has %d demands, but the header names %d nodes", len(cells), len(targets))
		}
		for j, cell := range cells {
			if d.to = targets[j]; isGiven(cell) {
				if err := r.add(d, cell); err != nil {
					return err
				}
			}
		}
	}
	r.assumef("each row of the matrix is a source, and each column a target")
	return nil
}

var unitSuffix = regexp.MustCompile(`(?i)\s*[a-z/]+$`)

func (r *demandTable) add(d demand, cell string) (err error) {
	number, unit := cell, r.unit
	if at := unitSuffix.FindStringIndex(cell); at != nil && at[0] > 0 {
		number, unit = cell[:at[0]], cell[at[0]:]
	}
	switch d.rate, err = r.table.Number(number); {
	case err != nil:
	case d.rate < 0:
		err = fmt.Errorf("%s is negative", cell)
	case d.rate == 0:
		return nil
	case len(r.demands) >= scenarios.MaxFlows:
		err = fmt.Errorf("there are more than the limit of %d flows", scenarios.MaxFlows)
	case unit == "":
		r.bare = append(r.bare, len(r.demands))
	default:
		d.rate, err = scenarios.ParseRate(fmt.Sprint(d.rate) + strings.TrimSpace(unit))
	}
	if err != nil {
		return r.errorf(d.line, "demand: %w", err)
	}
	r.demands = append(r.demands, d)
	return nil
}

// giveBareUnit takes bare numbers as Mbit/s, as SNDlib does, unless that would make one a terabit.
func (r *demandTable) giveBareUnit() {
	if len(r.bare) == 0 {
		return
	}
	unit, factor := "Mbit/s", 1e6
	if slices.ContainsFunc(r.bare, func(i int) bool { return r.demands[i].rate >= 1e6 }) {
		unit, factor = "bit/s", 1
	}
	for _, i := range r.bare {
		r.demands[i].rate *= factor
	}
	r.assumef("demands with no unit are taken as %s; to change that, write a unit in the header, as in \"rate (kbps)\"", unit)
}
