package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// A larger network is drawn in part.
const (
	mostFlows    = 6
	mostQueues   = 4
	mostVisits   = 12 // of flows to queues, for waits hop by hop
	mostCompared = 12 // flows in the chart of means
	mostBounds   = 3  // of one kind in one chart
)

// Of returns the charts of a result, the most telling first, with names that
// are distinct and safe as file names.
//
// A single run gives tails, with all methods for one quantity in one chart,
// and the flows' mean delays side by side. A sweep gives means, a quantile and
// losses against the swept value. Of a large network only the slowest flows
// and the busiest queues are drawn. A result read from a file has no tails.
func Of(r *results.Result) []Chart {
	x := newIndex(r)
	var charts []Chart
	if r.Settings.Sweep != nil {
		charts = x.sweepCharts()
	} else {
		charts = x.runCharts()
	}
	charts = slices.DeleteFunc(charts, func(c Chart) bool { return len(c.Curves) == 0 })
	makeUnique(charts)
	return charts
}

// An index finds a result's rows and tails by series.
type index struct {
	*results.Result
	rows  map[results.Series][]*results.Row
	tails map[results.Series][]results.Tail
}

func newIndex(r *results.Result) *index {
	x := &index{r, map[results.Series][]*results.Row{}, map[results.Series][]results.Tail{}}
	for i := range r.Rows {
		x.rows[r.Rows[i].Series] = append(x.rows[r.Rows[i].Series], &r.Rows[i])
	}
	for _, t := range r.Tails {
		x.tails[t.Series] = append(x.tails[t.Series], t)
	}
	return x
}

// slowest returns at most n flows: in the scenario's order if that is all of them.
func (x *index) slowest(n int) []scenarios.Flow {
	slowness := map[string]float64{}
	for _, f := range x.Scenario.Flows {
		sweep := ""
		for _, row := range x.rows[results.Series{Quantity: results.Delay, Flow: f.Name}] {
			// The first mean of the last point; the simulation's rows come first.
			if _, known := slowness[f.Name]; row.Stat == results.Mean && (!known || row.Sweep != sweep) {
				slowness[f.Name], sweep = row.Value, row.Sweep
			}
		}
	}
	return top(x.Scenario.Flows, n, func(i int) float64 { return slowness[x.Scenario.Flows[i].Name] })
}

func (x *index) busiest(n int) []scenarios.Queue {
	loads := x.Scenario.Loads()
	return top(x.Scenario.Queues, n, func(i int) float64 { return loads[i] })
}

func top[T any](all []T, n int, score func(i int) float64) []T {
	if len(all) <= n {
		return all
	}
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(score(b), score(a)) })
	chosen := make([]T, n)
	for i := range chosen {
		chosen[i] = all[order[i]]
	}
	return chosen
}

// whichFlows says in a title which flows are shown.
func (x *index) whichFlows(shown int) string {
	if all := len(x.Scenario.Flows); shown < all {
		return fmt.Sprintf("the %d slowest of %d flows", shown, all)
	}
	return "each flow"
}

func (x *index) runCharts() []Chart {
	flows := x.slowest(mostFlows)
	charts := []Chart{x.tailsOfFlows(flows), x.meansOfFlows()}
	visits := 0
	for _, f := range x.Scenario.Flows {
		visits += len(f.Path)
	}
	var hops []Chart
	for _, f := range flows {
		wait := results.Series{Quantity: results.Wait, Flow: f.Name}
		delay := results.Series{Quantity: results.Delay, Flow: f.Name}
		// On the slotted clock a delay is the wait and a constant.
		first, second := wait, delay
		if x.Scenario.Clock == scenarios.Continuous {
			first, second = delay, wait
		}
		charts = append(charts, x.tailsOf(first))
		if x.addsMethods(second, first) || x.Scenario.Clock == scenarios.Continuous && visits <= mostVisits {
			charts = append(charts, x.tailsOf(second))
		}
		for _, q := range f.Path {
			hop := results.Series{Quantity: results.Wait, Flow: f.Name, Queue: q}
			if visits <= mostVisits && (len(f.Path) > 1 || x.addsMethods(hop, wait)) {
				hops = append(hops, x.tailsOf(hop))
			}
		}
	}
	charts = append(charts, hops...)
	for _, q := range x.busiest(mostQueues) {
		charts = append(charts, x.tailsOf(results.Series{Quantity: results.Occupancy, Queue: q.Name}))
	}
	return charts
}

// addsMethods reports whether some method has a tail of s and none of other.
func (x *index) addsMethods(s, other results.Series) bool {
	return slices.ContainsFunc(x.tails[s], func(t results.Tail) bool {
		return !slices.ContainsFunc(x.tails[other], func(o results.Tail) bool { return o.Method == t.Method })
	})
}

func (x *index) tailsOf(s results.Series) Chart {
	tails := x.tails[s]
	c := TailChart(x.Scenario, tails...)
	claims := make([]claim, len(tails))
	for i, t := range tails {
		claims[i] = claim{c.Curves[i], t.Method}
	}
	c.Curves = x.worthDrawing(s, claims)
	return c
}

// tailsOfFlows sets the flows' delays side by side.
func (x *index) tailsOfFlows(flows []scenarios.Flow) Chart {
	var tails []results.Tail
	for _, f := range flows {
		tails = append(tails, x.bestTails(results.Series{Quantity: results.Delay, Flow: f.Name}, "")...)
	}
	c := x.groupedTails(tails, func(t results.Tail) string { return t.Flow })
	c.Name, c.Title = "tail-delay", "Delay end to end of "+x.whichFlows(len(flows))
	return c
}

// best picks from n answers the simulated and the exact one, or else an approximation.
func best(n int, kindOf func(i int) results.Kind) []int {
	var chosen []int
	for _, kind := range []results.Kind{results.Estimate, results.Exact, results.Approximation} {
		for i := range n {
			if kindOf(i) == kind && (kind != results.Approximation || len(chosen) == 0) {
				chosen = append(chosen, i)
				break
			}
		}
	}
	return chosen
}

func (x *index) bestTails(s results.Series, sweep string) []results.Tail {
	all := slices.DeleteFunc(slices.Clone(x.tails[s]), func(t results.Tail) bool { return t.Sweep != sweep })
	var tails []results.Tail
	for _, i := range best(len(all), func(i int) results.Kind { return all[i].Kind }) {
		tails = append(tails, all[i])
	}
	return tails
}

// groupedTails gives each group a colour. With fewer than two there is nothing to compare.
func (x *index) groupedTails(tails []results.Tail, groupOf func(results.Tail) string) Chart {
	if len(tails) == 0 || groupOf(tails[0]) == groupOf(tails[len(tails)-1]) {
		return Chart{}
	}
	c := TailChart(x.Scenario, tails...)
	for i, t := range tails {
		c.Curves[i].Group = groupOf(t)
		c.Curves[i].Label = groupLabel(groupOf(t), t.Kind)
	}
	return c
}

func (x *index) meansOfFlows() Chart {
	flows := x.slowest(mostCompared)
	if len(flows) < 2 {
		return Chart{}
	}
	c := Chart{Name: "mean-delay", Title: "Mean delay end to end of " + x.whichFlows(len(flows)), X: Axis{Label: "flow"}}
	var claims []claim
	for i, f := range flows {
		c.X.Categories = append(c.X.Categories, f.Name)
		for _, row := range x.rows[results.Series{Quantity: results.Delay, Flow: f.Name}] {
			if row.Stat == results.Mean {
				claims = addRow(claims, row, float64(i))
			}
		}
	}
	for _, claim := range claims {
		claim.Shape = Markers
		c.Curves = append(c.Curves, claim.Curve)
	}
	sortByKind(c.Curves)
	x.scaleY(&c, results.Key{Series: results.Series{Quantity: results.Delay}, Stat: results.Mean})
	return c
}

// A claim is a curve and the method that gives it.
type claim struct {
	Curve
	method string
}

// addRow adds a row to its method's curve.
func addRow(claims []claim, row *results.Row, x float64) []claim {
	i := slices.IndexFunc(claims, func(c claim) bool { return c.method == row.Method && c.Kind == row.Kind })
	if i < 0 {
		i = len(claims)
		claims = append(claims, claim{Curve{Label: methodLabel(row.Method, row.Kind), Kind: row.Kind}, row.Method})
	}
	claims[i].Points = append(claims[i].Points, At(x, row.Figure))
	return claims
}

var kindOrder = []results.Kind{results.Estimate, results.Exact, results.Approximation, results.UpperBound, results.LowerBound, results.Published}

func sortByKind(curves []Curve) {
	slices.SortStableFunc(curves, func(a, b Curve) int { return slices.Index(kindOrder, a.Kind) - slices.Index(kindOrder, b.Kind) })
}

// worthDrawing drops an exact curve that repeats another, and all but the
// tightest bounds. What simulation contradicts always stays, and says so.
func (x *index) worthDrawing(s results.Series, claims []claim) []Curve {
	claims = slices.Clone(claims)
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(looseness(a.Curve), looseness(b.Curve)) })
	var curves []Curve
	drawn := map[results.Kind]int{}
	for _, c := range claims {
		contradicted := slices.ContainsFunc(x.rows[s], func(row *results.Row) bool {
			return row.Method == c.method && row.Verdict == results.Disagrees && (row.Kind == c.Kind || row.Stat == results.Distance)
		})
		switch isBound := c.Kind == results.UpperBound || c.Kind == results.LowerBound; {
		case contradicted:
			c.Label += " (DISAGREES)"
		case isBound && drawn[c.Kind] >= mostBounds:
			continue
		case c.Kind == results.Exact && slices.ContainsFunc(curves, c.repeats):
			continue
		}
		curves = append(curves, c.Curve)
		drawn[c.Kind]++
	}
	sortByKind(curves)
	return curves
}

// looseness orders the bounds of one kind, the tightest first.
func looseness(c Curve) float64 {
	sum, n := 0.0, 0.0
	for _, p := range c.Points {
		if !math.IsNaN(p.Y) {
			sum, n = sum+math.Log(max(p.Y, 1e-12)), n+1
		}
	}
	switch c.Kind {
	case results.UpperBound:
		return sum / n
	case results.LowerBound:
		return -sum / n
	}
	return 0
}

// repeats reports whether other is of c's kind and passes through all its points.
func (c claim) repeats(other Curve) bool {
	return other.Kind == c.Kind && !slices.ContainsFunc(c.Points, func(p Point) bool {
		i := slices.IndexFunc(other.Points, func(o Point) bool { return o.X == p.X })
		return !math.IsNaN(p.Y) && (i < 0 || !(math.Abs(p.Y-other.Points[i].Y) <= 1e-2*math.Abs(p.Y)+1e-10))
	})
}
