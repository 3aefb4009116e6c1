package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/sim/internal/estimate"
)

// Plausible returns the range that holds the true figure except with
// probability alpha. It is meant for the small alphas of a verdict, so it is
// wider than a t interval: it allows for skew, for the edges of the measured
// window and for what is left of the empty start. A side on which the runs
// cannot be trusted is infinite. It reports false if there is no estimate.
func (e *Ensemble) Plausible(key results.Key, alpha float64) (results.Figure, bool) {
	level, known := e.cautious.Load(alpha)
	if !known {
		level = estimate.Cautious(alpha, e.opts.Runs)
		e.cautious.Store(alpha, level)
	}
	f, ok := e.figure(key, level.(estimate.Level))
	if !ok {
		return f, false
	}
	length, c := float64(e.opts.Length), e.scales
	rounding := 1e-9 * math.Abs(f.Value)
	switch {
	case key.Stat == results.Maximum:
		f.Low -= rounding // a value that was seen is a fact, however short the run
		return f, true
	case !e.hasIntervals() || e.short() || e.totals.Stranded > 0:
		return results.Figure{Value: f.Value, Low: math.Inf(-1), High: math.Inf(1)}, true
	}
	edges := 4 / (length * e.traffic(key.Series).packets)
	unsettled := max(float64(e.opts.Warmup)-c.flight, 0)
	start := (2*c.transit*math.Exp(-unsettled/max(c.relaxation, 1)) + max(c.flight-float64(e.opts.Warmup), 0)) / length
	slack := rounding
	if key.Stat != results.Quantile {
		slack += finiteOr(math.Abs(f.Value)*(edges+start), 0)
	}
	f.Low, f.High = f.Low-slack, f.High+slack
	if e.missesRareJobs(key.Stat) {
		// The unseen long jobs would raise every figure but these.
		f.High = math.Inf(1)
		if key.Stat == results.CDF || key.Stat == results.PMF || key.Stat == results.Covariance {
			f.Low = math.Inf(-1)
		}
	}
	return f, true
}

// TrustedLength returns the least Options.Length at which the runs are long
// against the network's relaxation time and see enough of its rare long jobs.
func (e *Ensemble) TrustedLength() int64 { return e.scales.trustedLength(e.opts.Runs) }

func (c *scales) trustedLength(runs int) int64 {
	return roundUp(max(trustedRelaxations*c.relaxation, trustedRareJobs*max(c.rarity[0], c.rarity[1])/float64(runs), 1))
}

func (e *Ensemble) short() bool {
	return float64(e.opts.Length) < trustedRelaxations*e.scales.relaxation
}

// missesRareJobs reports whether the error of a statistic is governed by jobs
// that the runs hardly saw. A job of size J moves the mean wait by J², and its
// variance by J³, so their errors need the fourth and the sixth moment.
func (e *Ensemble) missesRareJobs(stat results.Stat) bool {
	order := 0
	if stat == results.Variance || stat == results.VarianceSum || stat == results.Covariance {
		order = 1
	}
	return e.scales.finiteMoments < 4+2*order ||
		float64(e.opts.Length)*float64(e.opts.Runs) < trustedRareJobs*e.scales.rarity[order]
}

// Notes says where the runs are too few or too short to be trusted, and what would mend it.
func (e *Ensemble) Notes() []results.Note {
	notes := slices.Clone(e.notes)
	for _, text := range slices.Concat(e.doubtsOnRuns(), e.doubtsOnFlows()) {
		notes = append(notes, warning(text))
	}
	return notes
}

func warning(text string) results.Note {
	return results.Note{Level: results.Warning, From: results.Simulation, Text: text}
}

func (e *Ensemble) doubtsOnRuns() (doubts []string) {
	say := func(format string, args ...any) { doubts = append(doubts, fmt.Sprintf(format, args...)) }
	c := e.scales
	if e.totals.Stranded > 0 {
		say("%d packets never left the network and are missing from the figures, which are therefore too low; "+
			"a flow is starved, so lower the load or change the discipline", e.totals.Stranded)
	}
	switch {
	case c.replayed:
		say("every run replays the same trace, so runs are not independent and no intervals are given; " +
			"the figures describe this trace alone")
		return doubts
	case e.opts.Runs == 1:
		say("one run gives no intervals; use --runs 25")
	case e.opts.Runs < 10:
		say("%d runs give wide intervals and weak verdicts; use --runs 25", e.opts.Runs)
	}
	switch {
	case e.short():
		say("the runs are too short: queue %s has a relaxation time of about %d, against a length of %d, "+
			"so figures may be too low and intervals too narrow; use --length %.2g or more",
			c.slowest, roundUp(c.relaxation), e.opts.Length, float64(e.TrustedLength()))
	case e.opts.Length < e.TrustedLength():
		say("the runs are too short to see enough of the rare packets that govern the moments, long ones or those at a quiet queue; "+
			"use --length %.2g or more",
			float64(e.TrustedLength()))
	case e.opts.Runs > 1 && float64(e.opts.Length)*float64(e.opts.Runs) < ampleRelaxations*c.relaxation:
		say("the runs are short against the relaxation time of queue %s, so the intervals of variances may cover "+
			"only about 90%% of the time; use --length %.2g or more",
			c.slowest, float64(roundUp(ampleRelaxations*c.relaxation/float64(e.opts.Runs))))
	}
	switch c.finiteMoments {
	case 0, 1:
		say("service times at %s have infinite variance, so the mean wait is infinite unless the buffer is limited: "+
			"the means and variances here grow with the run length; rely on quantiles", c.heaviest)
	case 2:
		say("service times at %s have no third moment, so the wait has infinite variance and no interval "+
			"for a moment can be trusted; rely on quantiles", c.heaviest)
	case 3, 4, 5:
		say("service times at %s are heavy-tailed (no moment of order %d), so the intervals of moments are too "+
			"narrow at any run length; rely on quantiles", c.heaviest, c.finiteMoments+1)
	}
	return doubts
}

func (e *Ensemble) doubtsOnFlows() []string {
	var silent []string
	for i, series := range e.series {
		if e.listed[i].Empty() && series.Quantity == results.Delay && series.Queue == "" && series.Flow != "" {
			silent = append(silent, series.Flow)
		}
	}
	if silent == nil {
		return nil
	}
	const named = 3
	flows := strings.Join(silent[:min(len(silent), named)], ", ")
	if len(silent) > named {
		flows += fmt.Sprintf(" and %d more", len(silent)-named)
	}
	return []string{fmt.Sprintf("no packets of %s were delivered, so there are no waits to give; raise the flow's rate or --length", flows)}
}
