package plots

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// A larger network is drawn in part.
const (
	mostFlows    = 6
	mostQueues   = 4
	mostVisits   = 12 // of flows to queues, for waits hop by hop
	mostCompared = 12 // flows in the chart of means
)

// Of returns the charts of a result, the most telling first, with names that
// are distinct and safe as file names.
//
// A single run gives tails, with all methods for one quantity in one chart,
// and the flows' mean delays side by side. A sweep gives means, a quantile and
// losses against the swept value. Of a large network only the slowest flows
// and the busiest queues are drawn. A result read from a file has no tails.
func Of(r *results.Result) []Chart {
	if r == nil || r.Scenario == nil {
		return nil
	}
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
		charts = append(charts, x.tailsEndToEnd(first, f.Path))
		if x.addsMethods(second, first) || x.Scenario.Clock == scenarios.Continuous && visits <= mostVisits {
			charts = append(charts, x.tailsEndToEnd(second, f.Path))
		}
		for _, q := range f.Path {
			if wait.Queue = q; visits <= mostVisits && len(f.Path) > 1 {
				hops = append(hops, x.chartOf(x.tails[wait]))
			}
		}
	}
	charts = append(charts, hops...)
	for _, q := range x.busiest(mostQueues) {
		charts = append(charts, x.chartOf(x.tails[results.Series{Quantity: results.Occupancy, Queue: q.Name}]))
	}
	return charts
}

func (x *index) addsMethods(s, other results.Series) bool { return len(x.added(s, other)) > 0 }

// added returns the tails of s whose methods have none of other.
func (x *index) added(s, other results.Series) []results.Tail {
	return slices.DeleteFunc(slices.Clone(x.tails[s]), func(t results.Tail) bool {
		return slices.ContainsFunc(x.tails[other], func(o results.Tail) bool { return o.Method == t.Method })
	})
}

// tailsEndToEnd also takes in, for the wait on a path of one queue, the
// methods that speak only of that queue.
func (x *index) tailsEndToEnd(s results.Series, path []string) Chart {
	tails := x.tails[s]
	if s.Quantity == results.Wait && len(path) == 1 {
		atQueue := s
		atQueue.Queue = path[0]
		tails = slices.Concat(tails, x.added(atQueue, s))
	}
	return x.chartOf(tails)
}

func (x *index) chartOf(tails []results.Tail) Chart {
	if !slices.ContainsFunc(leadingTails(tails), func(t results.Tail) bool { return t.CCDF(0).Value > 0 }) {
		return Chart{} // a quantity that is always zero has no tail
	}
	c := TailChart(x.Scenario, tails...)
	var claims []claim
	for i, t := range tails {
		saysSomething := slices.ContainsFunc(c.Curves[i].Points, func(p Point) bool {
			return t.Kind == results.UpperBound && p.Y < 0.9 || t.Kind == results.LowerBound && p.Y > c.Y.Min
		})
		if saysSomething || !isBound(t.Kind) {
			claims = append(claims, claim{c.Curves[i], t.Method, t.Series})
		}
	}
	c.Curves = x.worthDrawing(claims)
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
	for _, f := range flows {
		c.X.Categories = append(c.X.Categories, f.Name)
	}
	for _, kind := range kindOrder {
		// Beside the means themselves, a loose bound would take all the room.
		if isBound(kind) && slices.ContainsFunc(c.Curves, func(c Curve) bool { return !isBound(c.Kind) }) {
			continue
		}
		curve := x.means(flows, kind)
		if len(curve.Points) > 0 {
			c.Curves = append(c.Curves, curve)
		}
		if kind == results.Exact && len(curve.Points) == len(flows) {
			break
		}
	}
	x.scaleY(&c, results.Key{Series: results.Series{Quantity: results.Delay}, Stat: results.Mean})
	return c
}

func (x *index) means(flows []scenarios.Flow, kind results.Kind) Curve {
	curve := Curve{Kind: kind, Shape: Markers}
	var methods []string
	for i, f := range flows {
		if row := x.bestMean(results.Series{Quantity: results.Delay, Flow: f.Name}, kind); row != nil {
			curve.Points, methods = append(curve.Points, At(float64(i), row.Figure)), append(methods, row.Method)
		}
	}
	slices.Sort(methods)
	curve.Label = methodLabel(strings.Join(slices.Compact(methods), ", "), kind)
	return curve
}

// bestMean returns the tightest bound, or the first mean of another kind.
func (x *index) bestMean(s results.Series, kind results.Kind) *results.Row {
	var best *results.Row
	for _, row := range x.rows[s] {
		if row.Stat == results.Mean && row.Kind == kind &&
			(best == nil || kind == results.UpperBound && row.Value < best.Value || kind == results.LowerBound && row.Value > best.Value) {
			best = row
		}
	}
	return best
}
