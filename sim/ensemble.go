package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/estimate"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// maxRunSeries bounds runs × series, which the memory of an ensemble grows with.
const maxRunSeries = 30_000_000

// An Ensemble is the pooled replications of one scenario. It is safe for
// concurrent use.
type Ensemble struct {
	scenario *scenarios.Scenario
	opts     Options
	scales   *scales

	series []results.Series
	listed []estimate.Pool // by place in series, which spares each run a search
	pools  map[results.Series]*estimate.Pool
	paths  map[string][]string // of the flows with two hops or more, if no packet can be lost
	totals Totals

	usual    estimate.Level
	cautious sync.Map // from alpha to estimate.Level, which is slow to find
	notes    []results.Note
}

// Totals counts packets over all runs, warm-up included.
// Arrived = Delivered + Lost + Inside is checked in every run.
type Totals struct {
	Arrived, Delivered, Lost, Inside int64
	// Hops is the number of services of measured packets.
	Hops int64
	// Stranded counts measured packets that never left, as under starvation.
	Stranded int64
}

func newEnsemble(x *experiment) *Ensemble {
	e := &Ensemble{
		scenario: x.scenario, opts: x.opts, scales: x.scales, usual: estimate.Usual(x.opts.Runs),
		pools: map[results.Series]*estimate.Pool{}, paths: map[string][]string{},
	}
	lossy := slices.ContainsFunc(x.scenario.Queues, func(q scenarios.Queue) bool { return q.Buffer > 0 })
	for _, f := range x.scenario.Flows {
		if len(f.Path) > 1 && !lossy {
			e.paths[f.Name] = f.Path
		}
	}
	return e
}

func (e *Ensemble) add(r *tally.Run) error {
	if e.series == nil {
		if n := len(r.Samples); n*e.opts.Runs > maxRunSeries {
			return fmt.Errorf("%d runs of this network need too much memory; ask for at most %d, and make them longer",
				e.opts.Runs, maxRunSeries/n)
		}
		e.listed = make([]estimate.Pool, len(r.Samples))
		for i := range r.Samples {
			e.series = append(e.series, r.Samples[i].Series)
			e.pools[r.Samples[i].Series] = &e.listed[i]
		}
	}
	if !slices.EqualFunc(e.series, r.Samples, func(a results.Series, b tally.Sample) bool { return a == b.Series }) {
		return errors.New("the stored runs measure different things; they cannot be from one scenario")
	}
	for i := range e.listed {
		e.listed[i].Add(&r.Samples[i])
	}
	t := &e.totals
	*t = Totals{
		t.Arrived + r.Arrived, t.Delivered + r.Delivered, t.Lost + r.Lost, t.Inside + r.Inside,
		t.Hops + r.Hops, t.Stranded + r.Stranded,
	}
	return nil
}

func (e *Ensemble) finish() {
	for series, p := range e.pools {
		t := e.traffic(series)
		length := float64(e.opts.Runs) * float64(e.opts.Length)
		p.Packets = length * t.packets
		p.Independent = min(p.Packets, length/max(e.scales.relaxation, 1))
		p.Unit = 1
		if series.Quantity.IsTime() {
			p.Unit = t.service
		}
		p.Finish()
	}
}

func (e *Ensemble) traffic(series results.Series) traffic {
	switch {
	case series.Flow != "":
		return e.scales.flow[series.Flow]
	case series.Queue != "":
		return e.scales.queue[series.Queue]
	}
	var all traffic
	for _, f := range e.scenario.Flows {
		t := e.scales.flow[f.Name]
		all = traffic{all.packets + t.packets, max(all.service, t.service)}
	}
	return all
}

// Totals returns the packet counts.
func (e *Ensemble) Totals() Totals { return e.totals }

// Settings returns the options that repeat the simulation.
func (e *Ensemble) Settings() results.Settings {
	o := &e.opts
	return results.Settings{
		Runs: o.Runs, Length: o.Length, Warmup: max(o.Warmup, 0), Seed: o.Seed, Streams: Streams,
		Precision: o.Precision, Quantiles: o.Quantiles, Tail: o.Tail,
	}
}

// hasIntervals is false where the runs are not independent samples.
func (e *Ensemble) hasIntervals() bool { return e.opts.Runs > 1 && !e.scales.replayed }

// Estimate returns any figure of a measured series, whether or not the options
// asked for it, with its 95% interval. It reports false if there is none.
func (e *Ensemble) Estimate(key results.Key) (results.Figure, bool) {
	f, ok := e.figure(key, e.usual)
	if !e.hasIntervals() {
		f = results.Bare(f.Value)
	}
	return f, ok && !math.IsInf(f.Value, 0)
}

func (e *Ensemble) figure(key results.Key, level estimate.Level) (results.Figure, bool) {
	p := e.pools[key.Series]
	switch {
	case p == nil || p.Empty():
		return results.Figure{}, false
	case key.Stat == results.Mean && isFraction(key):
		return p.Fraction(level), true
	case key.Stat == results.Mean:
		return p.Mean(level), true
	case !p.HasVariance():
		return results.Figure{}, false
	case key.Stat == results.Variance:
		return p.Variance(level), true
	case key.Stat == results.VarianceSum || key.Stat == results.Covariance:
		return e.alongPath(key, level)
	case !p.HasLaw():
		return results.Figure{}, false
	}
	return e.ofLaw(p, key, level)
}

func (e *Ensemble) ofLaw(p *estimate.Pool, key results.Key, level estimate.Level) (results.Figure, bool) {
	switch key.Stat {
	case results.CCDF:
		if i, asked := slices.BinarySearch(e.opts.Tail, key.At); asked {
			if f, ok := p.Counted(i, key.At, level); ok {
				return f, true
			}
		}
		return p.CCDF(key.At, level), true
	case results.CDF:
		key.Stat = results.CCDF
		f, _ := e.ofLaw(p, key, level)
		return f.Complement(), true
	case results.PMF:
		return p.PMF(key.At, level)
	case results.Quantile:
		return p.Quantile(key.At, level), key.At > 0 && key.At < 1
	case results.MGF:
		f := p.MGF(key.At, level)
		return f, key.At > 0 && f.Value < math.Inf(1) // which a NaN from overflow is not
	case results.Maximum:
		return results.Figure{Value: p.Max(), Low: p.Max(), High: math.Inf(1)}, true
	}
	return results.Figure{}, false
}

// alongPath gives the figures that combine a flow's waits at its queues.
func (e *Ensemble) alongPath(key results.Key, level estimate.Level) (results.Figure, bool) {
	path := e.paths[key.Flow]
	if path == nil || key.Quantity != results.Wait || key.Queue != "" {
		return results.Figure{}, false
	}
	var sum estimate.Ratio
	scale := 1.0
	if key.Stat == results.Covariance {
		sum.AddVariance(0.5, e.pools[key.Series])
		scale = -0.5
	}
	for _, queue := range path {
		p := e.pools[results.Series{Quantity: results.Wait, Flow: key.Flow, Queue: queue}]
		if p == nil || !p.HasVariance() {
			return results.Figure{}, false
		}
		sum.AddVariance(scale, p)
	}
	total := e.pools[key.Series]
	if key.Stat == results.Covariance {
		return total.Covariance(sum, level), true
	}
	return total.VarianceSum(sum, level), true
}

func isFraction(key results.Key) bool {
	return key.Quantity == results.Loss || key.Quantity == results.Utilization ||
		key.Stat == results.CCDF || key.Stat == results.CDF || key.Stat == results.PMF
}

// Rows returns, for every measured series, its moments and the quantiles and
// tail points asked for.
func (e *Ensemble) Rows() []results.Row {
	stats := []results.Key{{Stat: results.Mean}, {Stat: results.Variance}, {Stat: results.VarianceSum}, {Stat: results.Covariance}}
	for _, p := range e.opts.Quantiles {
		stats = append(stats, results.Key{Stat: results.Quantile, At: p})
	}
	for _, x := range e.opts.Tail {
		stats = append(stats, results.Key{Stat: results.CCDF, At: x})
	}
	// A large network has millions of rows, too many to copy as the slice grows.
	most := 2 * len(e.paths)
	for i := range e.listed {
		if most++; e.listed[i].HasLaw() {
			most += len(stats) - 3
		} else if e.listed[i].HasVariance() {
			most++
		}
	}
	rows := make([]results.Row, 0, most)
	for _, series := range e.series {
		for _, key := range stats {
			key.Series = series
			if f, ok := e.Estimate(key); ok {
				rows = append(rows, results.Row{Key: key, Figure: f, Method: results.Simulation, Kind: results.Estimate})
			}
		}
	}
	return rows
}

// Tails returns the whole distributions that were measured.
func (e *Ensemble) Tails() []results.Tail {
	tails := make([]results.Tail, 0, len(e.series))
	for _, series := range e.series {
		if !e.pools[series].HasLaw() {
			continue
		}
		tails = append(tails, results.Tail{
			Series: series, Method: results.Simulation, Kind: results.Estimate,
			CCDF: func(x float64) results.Figure {
				f, _ := e.Estimate(results.Key{Series: series, Stat: results.CCDF, At: x})
				return f
			},
		})
	}
	return tails
}
