package topology

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/scenarios/textfile"
)

func isTrue(text string) bool { return text == "1" || strings.EqualFold(text, "true") }

// readNode adds a node of GraphML or GML.
func (n *network) readNode(id, data element) error {
	x, y := data.first("longitude", "lon", "long", "lng"), data.first("latitude", "lat")
	if x.text == "" && y.text == "" {
		x, y = data.find("x"), data.find("y")
		n.flat = n.flat || x.text != ""
	}
	return n.addNode(id, data.first("label", "name").text, x, y)
}

// readEdge adds a link of GraphML or GML.
func (n *network) readEdge(ends, data element, oneWay bool) error {
	l := link{from: ends.find("source").text, to: ends.find("target").text, oneWay: oneWay, line: ends.line}
	if err := n.readRate(&l, data); err != nil {
		return err
	}
	if delay := data.first("propagation", "delay", "latency"); isGiven(delay.text) {
		var err error
		if l.delay, err = scenarios.ParseTime(delay.text); err != nil {
			n.assumef("the links' %s is left out where it is not a time with a unit, such as 2ms", delay.name)
		}
	}
	n.links = append(n.links, l)
	return nil
}

func (n *network) readRate(l *link, data element) (err error) {
	if raw := data.find("linkspeedraw"); isGiven(raw.text) {
		if l.rate, err = n.amount(raw); err != nil || l.rate > 0 {
			return err
		}
	}
	if given := data.first("capacity", "bandwidth", "rate", "speed", "bw"); isGiven(given.text) {
		if _, notBare := new(textfile.Table).Number(given.text); notBare == nil {
			n.assumef("the links' %s has no unit and is taken as bits per second", given.name)
			l.rate, err = n.amount(given)
			return err
		}
		if l.rate, err = scenarios.ParseRate(given.text); err == nil {
			return nil
		}
		if l.rate, l.label = labelRate(given.text), given.text; l.rate == 0 {
			return n.errorf(given.line, "%s: %w", given.name, err)
		}
		return nil
	}
	// A plain label is not read: E1 there is more likely the first edge than a 2 Mbit/s line.
	for _, label := range []string{
		data.find("linkspeed").text + data.find("linkspeedunits").text, data.find("linklabel").text, data.find("linktype").text,
	} {
		if l.rate = labelRate(label); l.rate > 0 {
			l.label = label
			break
		}
	}
	return nil
}

// carriers gives the line rates of named carriers, and of one step of OC and STM.
var carriers = map[string]float64{
	"oc": 51.84e6, "sts": 51.84e6, "stm": 155.52e6,
	"t1": 1.544e6, "ds1": 1.544e6, "t3": 44.736e6, "ds3": 44.736e6, "e1": 2.048e6, "e3": 34.368e6,
	"fastethernet": 100e6, "gigabitethernet": 1e9, "gige": 1e9, "gbe": 1e9,
}

var (
	speed = regexp.MustCompile(`(?i)\b(?:(\d+) ?[x×*] ?)?(?:` +
		`(oc|sts|stm)[- ]?(\d+)c?|` +
		`(\d+(?:[.,]\d+)*)[- ]?([kmgt])(?:bps|bits?/s(?:ec)?|b/s|bits?|be?|e|ige|igabit ethernet)?|` +
		`((?:t|ds|e)-?[13]|fast ethernet|gigabit ethernet|gige|gbe))\b`)
	// vague matches ranges and limits, which give no one rate.
	vague = regexp.MustCompile(`(?i)[<>≤≥]|\d ?(-|–|to|or|/) ?\d|\b(up to|less|more|under|over)\b|[kmgt](?-i:B)(ps|/s)`)
)

// labelRate returns the rate that a label such as "OC-192c" or "2 x 10 Gbps"
// names, or 0 if it names none, a range, or several that differ.
func labelRate(label string) float64 {
	if len(label) > 200 || vague.MatchString(label) {
		return 0
	}
	found := 0.0
	for _, match := range speed.FindAllStringSubmatch(label, -1) {
		times, _ := strconv.ParseFloat(cmp.Or(match[1], "1"), 64)
		rate := carriers[strings.ReplaceAll(textfile.Key(match[2]+match[6]), "_", "")]
		if match[3] != "" {
			steps, _ := strconv.ParseFloat(match[3], 64)
			rate *= steps
		} else if match[4] != "" {
			rate, _ = scenarios.ParseRate(match[4] + match[5] + "bps")
		}
		if rate == 0 || found != 0 && found != times*rate {
			return 0
		}
		found = times * rate
	}
	return found
}
