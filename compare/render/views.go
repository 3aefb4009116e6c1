package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/compare/internal/units"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// A network with more flows or queues than these is shown in part.
const (
	mostVisits = 12 // of flows to queues, for waits hop by hop
	mostShown  = 16
	fewShown   = 10
	sweptFlows = 3
)

// A place is where in the network, and where in a sweep, a row belongs.
type place struct {
	flow, queue, destination, sweep string
}

func placeOf(r *results.Row) place { return place{r.Flow, r.Queue, r.Destination, r.Sweep} }

// An index finds the rows of a result by place.
type index struct {
	*results.Result
	at   map[place][]*results.Row
	unit units.Unit

	partial      bool                     // some flows or queues are left out
	approximated bool                     // some line is an approximation
	marked       map[results.Verdict]bool // some cell has the verdict's mark, or some line its errors
}

func newIndex(r *results.Result) *index {
	x := &index{Result: r, unit: units.OfTimes(r), at: map[place][]*results.Row{}, marked: map[results.Verdict]bool{}}
	for i := range r.Rows {
		row := &r.Rows[i]
		x.at[placeOf(row)] = append(x.at[placeOf(row)], row)
	}
	return x
}

// A view is one table: a quantity at some places.
type view struct {
	heading  string
	label    string // the header above the places
	quantity results.Quantity
	beside   []results.Quantity // whose means get a column each
	brief    bool               // leaves out the variance and the intervals of means, to make room for long names
	subjects []subject
}

type subject struct {
	name string
	place
}

func (x *index) views() []view {
	s := x.Scenario
	in := ""
	if x.unit.Name != "" {
		in = ", in " + x.unit.Name
	}
	flows, flowsShown := x.chooseFlows()
	queues, queuesShown := x.chooseQueues()
	x.partial = flowsShown+queuesShown != ""

	waits := view{heading: "Wait" + in + flowsShown, label: "flow", quantity: results.Wait}
	delays := view{heading: "Delay end to end" + in + flowsShown, label: "flow", quantity: results.Delay, beside: []results.Quantity{results.Loss}}
	if delays.brief = len(s.Flows) > mostShown; delays.brief {
		delays.beside = []results.Quantity{results.Wait, results.Loss} // propagation may dwarf the wait
	}
	visits := 0
	for _, f := range s.Flows {
		visits += len(f.Path)
	}
	byHop := visits <= mostVisits && x.Settings.Sweep == nil
	if !byHop {
		waits.heading = "Wait end to end" + in + flowsShown
	}
	for _, f := range flows {
		whole := subject{f.Name, place{flow: f.Name}}
		delays.subjects = append(delays.subjects, whole)
		if byHop {
			for _, q := range f.Path {
				waits.subjects = append(waits.subjects, subject{f.Name + " at " + q, place{flow: f.Name, queue: q}})
			}
			whole.name += " total"
		}
		if !byHop || len(f.Path) > 1 {
			waits.subjects = append(waits.subjects, whole)
		}
	}
	if len(s.Flows) > 1 {
		delays.subjects = append(delays.subjects, subject{name: "all flows"})
	}
	if len(s.Flows) > mostShown || x.Settings.Sweep != nil && len(s.Flows) > sweptFlows {
		waits.subjects = nil // the delays say enough
	}

	occupancy := view{
		heading: "Occupancy, in packets" + queuesShown, label: "queue", quantity: results.Occupancy,
		beside: []results.Quantity{results.Utilization, results.Loss},
	}
	for _, q := range queues {
		occupancy.subjects = append(occupancy.subjects, subject{q, place{queue: q}})
	}
	return []view{waits, delays, occupancy, x.destinations()}
}

// destinations is the view that only a short FTG tandem has.
func (x *index) destinations() view {
	v := view{heading: "Occupancy by destination, in packets", label: "queue", quantity: results.OccupancyTo}
	line, _ := x.Scenario.FTGTandem()
	if len(line)*(len(line)+1)/2 > mostShown || x.Settings.Sweep != nil {
		return v
	}
	for i, q := range line {
		for _, d := range line[i:] {
			at, to := x.Scenario.Queues[q].Name, x.Scenario.Queues[d].Name
			v.subjects = append(v.subjects, subject{at + ", bound for " + to, place{queue: at, destination: to}})
		}
	}
	return v
}

func (x *index) chooseFlows() (flows []*scenarios.Flow, which string) {
	for i := range x.Scenario.Flows {
		flows = append(flows, &x.Scenario.Flows[i])
	}
	limit, keep, sweep := mostShown, fewShown, ""
	if s := x.Settings.Sweep; s != nil {
		limit, keep, sweep = sweptFlows, 1, s.Values[len(s.Values)-1]
	}
	if len(flows) <= limit {
		return flows, ""
	}
	slowness := make(map[*scenarios.Flow]float64, len(flows))
	for _, f := range flows {
		slowness[f] = x.meanDelay(place{flow: f.Name, sweep: sweep})
	}
	slices.SortStableFunc(flows, func(a, b *scenarios.Flow) int { return cmp.Compare(slowness[b], slowness[a]) })
	return flows[:keep], top(keep, "slowest", len(flows), "flows")
}

// meanDelay takes the first figure there is; the simulation's rows come first.
func (x *index) meanDelay(p place) float64 {
	for _, row := range x.at[p] {
		if row.Quantity == results.Delay && row.Stat == results.Mean {
			return row.Value
		}
	}
	return 0
}

func (x *index) chooseQueues() (names []string, which string) {
	queues := x.Scenario.Queues
	order := make([]int, len(queues))
	for i := range order {
		order[i] = i
	}
	limit, keep := mostShown, fewShown
	if x.Settings.Sweep != nil {
		limit, keep = 2, 1
	}
	if len(order) > limit {
		loads := x.Scenario.Loads()
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(loads[b], loads[a]) })
		order, which = order[:keep], top(keep, "busiest", len(queues), "queues")
	}
	for _, q := range order {
		names = append(names, queues[q].Name)
	}
	return names, which
}

func top(n int, most string, of int, things string) string {
	if n == 1 {
		return fmt.Sprintf(": the %s of %d %s", most, of, things)
	}
	return fmt.Sprintf(": the %d %s of %d %s", n, most, of, things)
}

// legend explains the tables that have been laid out.
func (x *index) legend() []string {
	if len(x.Rows) == 0 {
		return nil
	}
	var sentences []string
	if x.Settings.Runs > 1 {
		sentences = append(sentences, "± gives a 95% interval.")
		if x.Count(results.Agrees) > 0 {
			sentences[0] = "± gives a 95% interval; a verdict uses a wider one, since many figures are tested at once."
		}
	}
	if x.marked[results.Approximate] {
		sentences = append(sentences, "An approximation (≈) is shown with the errors of its mean and variance.")
	}
	if x.marked[results.Disagrees] {
		sentences = append(sentences, "A ! marks a figure that the runs contradict.")
	}
	if x.marked[results.CannotTell] {
		sentences = append(sentences, "A ? says that the runs are too short to test that figure.")
	}
	if x.partial {
		sentences = append(sentences, fmt.Sprintf("To see the rest, use --format csv or json: all %d rows are there.", len(x.Rows)))
	} else {
		sentences = append(sentences, fmt.Sprintf("--format csv or json gives all %d rows.", len(x.Rows)))
	}
	return []string{strings.Join(sentences, " ")}
}
