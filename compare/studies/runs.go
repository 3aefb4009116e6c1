package studies

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim"
)

// A runWatcher is a [sim.Store] that stores nothing but one figure of each run,
// which an ensemble would pool away.
type runWatcher struct {
	ctx      context.Context
	scenario *scenarios.Scenario
	key      results.Key

	sync.Mutex
	values []float64 // by run
}

func (w *runWatcher) Replication(run int, length int64, simulate func() (*sim.Replication, error)) (*sim.Replication, error) {
	r, err := simulate()
	if err != nil {
		return nil, err
	}
	alone, err := sim.Simulate(w.ctx, w.scenario, sim.Options{Runs: 1, Length: length, Store: madeRun{r}})
	if err != nil {
		return nil, err
	}
	f, ok := alone.Estimate(w.key)
	if !ok {
		f.Value = math.NaN()
	}
	w.Lock()
	defer w.Unlock()
	w.values = append(w.values, make([]float64, max(run+1-len(w.values), 0))...)
	w.values[run] = f.Value
	return r, nil
}

// madeRun is a [sim.Store] that has one run.
type madeRun struct{ run *sim.Replication }

func (m madeRun) Replication(int, int64, func() (*sim.Replication, error)) (*sim.Replication, error) {
	return m.run, nil
}

// pairedDifference estimates the mean of a − b, with an interval at this level.
// Runs of the same number share their arrivals, and with them most of their error.
func pairedDifference(a, b []float64, level float64) results.Figure {
	differences := make([]float64, len(a))
	for run := range a {
		// Where the two have the same sample path, what is left is rounding.
		if d := a[run] - b[run]; !(math.Abs(d) < 1e-9*math.Abs(a[run])) {
			differences[run] = d
		}
	}
	if len(a) < 2 {
		return results.Bare(stat.Mean(differences, nil))
	}
	mean, sd := stat.MeanStdDev(differences, nil)
	n := float64(len(a))
	arm := distuv.StudentsT{Sigma: stat.StdErr(sd, n), Nu: n - 1}.Quantile((1 + level) / 2)
	return results.Figure{Value: mean, Low: mean - arm, High: mean + arm}
}
