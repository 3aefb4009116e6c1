package studies

import (
	"math"
	"slices"

	"github.com/sojourn/sojourn/results"
)

// An answer looks up the rows of a result, at one value of its sweep. A row
// that is missing, as when a chain is past the budget, has a Value of NaN.
type answer struct {
	*results.Result
	load string
	rows map[address][]results.Row
	// watched has the figure of task.watch in each run.
	watched []float64
}

type address struct {
	results.Key
	load string
}

func newAnswer(r *results.Result) answer {
	a := answer{Result: r, rows: map[address][]results.Row{}}
	for _, row := range r.Rows {
		a.index(row)
	}
	return a
}

func (a answer) index(row results.Row) {
	where := address{row.Key, row.Sweep}
	a.rows[where] = append(a.rows[where], row)
}

// at returns the answer at one load of its sweep.
func (a answer) at(load string) answer {
	a.load = load
	return a
}

func (a answer) first(key results.Key, match func(results.Row) bool) results.Row {
	rows := a.rows[address{key, a.load}]
	if i := slices.IndexFunc(rows, match); i >= 0 {
		return rows[i]
	}
	return results.Row{Key: key, Figure: results.Bare(math.NaN()), RelativeError: math.NaN()}
}

func (a answer) simulated(key results.Key) results.Row { return a.by(results.Simulation, key) }

func (a answer) exact(key results.Key) results.Row {
	return a.first(key, func(r results.Row) bool { return r.Kind == results.Exact })
}

func (a answer) by(method string, key results.Key) results.Row {
	return a.first(key, func(r results.Row) bool { return r.Method == method })
}

// add appends a row that the study brings or works out itself.
func (a answer) add(key results.Key, method string, kind results.Kind, f results.Figure) {
	if math.IsNaN(f.Value) || math.IsInf(f.Value, 0) {
		return
	}
	row := results.Row{Key: key, Figure: f, Method: method, Kind: kind, Sweep: a.load}
	a.Rows = append(a.Rows, row)
	a.index(row)
}

// publish adds a figure as a paper prints it.
func (a answer) publish(key results.Key, method string, value float64) {
	a.add(key, method, results.Published, results.Bare(value))
}

// law returns the whole distribution of a series by one method, if it gave one.
func (a answer) law(series results.Series, method string) []results.Tail {
	return a.laws(series, func(t results.Tail) bool { return t.Method == method })
}

func (a answer) exactLaw(series results.Series) []results.Tail {
	return a.laws(series, func(t results.Tail) bool { return t.Kind == results.Exact })
}

func (a answer) laws(series results.Series, match func(results.Tail) bool) []results.Tail {
	var tails []results.Tail
	for _, t := range a.Tails {
		if t.Series == series && t.Sweep == a.load && match(t) {
			tails = append(tails, t)
		}
	}
	return tails
}

func wait(flow, queue string) results.Series {
	return results.Series{Quantity: results.Wait, Flow: flow, Queue: queue}
}

func delay(flow string) results.Series { return results.Series{Quantity: results.Delay, Flow: flow} }

func occupancy(queue string) results.Series {
	return results.Series{Quantity: results.Occupancy, Queue: queue}
}

func mean(s results.Series) results.Key     { return results.Key{Series: s, Stat: results.Mean} }
func variance(s results.Series) results.Key { return results.Key{Series: s, Stat: results.Variance} }

func above(s results.Series, x float64) results.Key {
	return results.Key{Series: s, Stat: results.CCDF, At: x}
}

// among picks the rows of some series.
func among(series ...results.Series) func(*results.Row) bool {
	return func(r *results.Row) bool { return slices.Contains(series, r.Series) }
}
