package studies

import (
	"context"
	"fmt"

	"github.com/sojourn/sojourn/compare"
	"github.com/sojourn/sojourn/compare/internal/spell"
	"github.com/sojourn/sojourn/compare/plots"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

var ftgLoads = []string{"0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7", "0.8", "0.9", "0.95"}

const (
	ftgDetail = 0.8 // the load at or near which classes are shown one by one
	ftgLength = 200_000
)

func runFTG(ctx context.Context, s *activeStudy) error {
	networks, err := builtins("ftg-tandem")
	if err != nil {
		return err
	}
	line := networks[0]
	loads := s.loads(ftgLoads)
	shown := nearest(loads, ftgDetail)
	delays := among(delay(""))
	detail := func(r *results.Row) bool {
		return delays(r) || r.Sweep == shown && (r.Destination != "" || r.Series == occupancy(r.Queue))
	}
	rival := func(name string, d scenarios.Discipline) task {
		other := variant(line, name)
		for i := range other.Queues {
			other.Queues[i].Discipline = d
		}
		return task{scenario: other, mode: compare.SimulateOnly, loads: loads, length: ftgLength, about: delays}
	}
	answers, err := s.run(ctx, task{scenario: line, loads: loads, length: ftgLength, about: detail},
		rival("ntg-tandem", scenarios.NTG), rival("fifo-tandem", scenarios.FIFO))
	if err != nil {
		return err
	}
	ftg, ntg, fifo := answers[0].at(shown), answers[1].at(shown), answers[2].at(shown)

	s.section("", nil, paragraph(
		"Source: Neely, Exact Queueing Analysis of Discrete-Time Tandems with Arbitrary Arrival Processes.",
		fmt.Sprintf("A line of %d slotted queues has the same load at each. Poisson packets enter at every queue, "+
			"and are as likely to leave there as after any later one.", len(line.Queues)),
		"Furthest-to-Go (FTG) serves first the packet with the most hops left, and Nearest-to-Go (NTG) the one with the fewest.",
		"The slides print a curve and no figures.", legend(ftg)))
	s.section("Mean delay over all packets, in slots", delayTable(ftg, ntg, fifo), compareDisciplines(ftg, ntg, fifo))
	s.section("Mean occupancy by destination at load "+shown+", in packets", destinationTable(ftg))
	if s.opts.Charts {
		s.ftgCharts(ftg, ntg, fifo)
	}
	return nil
}

func delayTable(ftg, ntg, fifo answer) *render.Table {
	t := newTable(1, 1, "load", "NTG, simulated", "FIFO, simulated", "FTG, simulated", "FTG, exact", "verdict")
	key := mean(delay(""))
	for _, load := range ftg.Settings.Sweep.Values {
		exact := ftg.at(load).exact(key)
		addRow(t, load, cell(ntg.at(load).simulated(key)), cell(fifo.at(load).simulated(key)), cell(ftg.at(load).simulated(key)),
			fixed(exact.Value, 5), spell.Verdict(&exact))
	}
	return t
}

func compareDisciplines(ftg, ntg, fifo answer) string {
	simulated := func(a answer) float64 { return a.simulated(mean(delay(""))).Value }
	return sentence("All three disciplines are fed the same arrivals. At load %s the mean delay under NTG is %s that under FTG, and under FIFO it is %s.",
		ftg.load, apart(simulated(ntg), simulated(ftg)), apart(simulated(fifo), simulated(ftg)))
}

func destinationTable(a answer) *render.Table {
	t := newTable(2, 1, "queue", "destination", "simulation", "exact", "verdict")
	line := func(queue, destination string, series results.Series) {
		exact := a.exact(mean(series))
		addRow(t, queue, destination, cell(a.simulated(mean(series))), fixed(exact.Value, 5), spell.Verdict(&exact))
	}
	for i, q := range a.Scenario.Queues {
		line(q.Name, "any", occupancy(q.Name))
		for _, to := range a.Scenario.Queues[i:] {
			if i < len(a.Scenario.Queues)-1 {
				line("", to.Name, results.Series{Quantity: results.OccupancyTo, Queue: q.Name, Destination: to.Name})
			}
		}
	}
	return t
}

func (s *activeStudy) ftgCharts(ftg, ntg, fifo answer) {
	key := mean(delay(""))
	simulated := func(a answer) results.Figure { return a.simulated(key).Figure }
	s.chart("delay", "Mean delay against load in the tandem of four queues", plots.Chart{
		X: loadAxis(), Y: plots.Axis{Label: "mean delay (slots)", Log: true},
		Curves: []plots.Curve{
			{Label: "FTG, exact", Kind: results.Exact, Group: "FTG", Points: overLoads(ftg, func(a answer) results.Figure { return a.exact(key).Figure })},
			{Label: "FTG, simulated", Kind: results.Estimate, Group: "FTG", Points: overLoads(ftg, simulated)},
			{Label: "NTG, simulated", Kind: results.Estimate, Points: overLoads(ntg, simulated)},
			{Label: "FIFO, simulated", Kind: results.Estimate, Points: overLoads(fifo, simulated)},
		},
	})

	queues := ftg.Scenario.Queues[1:]
	var curves [][]labelledTail
	for _, to := range queues {
		series := results.Series{Quantity: results.OccupancyThrough, Queue: queues[0].Name, Destination: to.Name}
		curves = append(curves,
			labelIn(to.Name, to.Name+" or further, simulated", ftg.law(series, results.Simulation)),
			labelIn(to.Name, to.Name+" or further, two-stage model", ftg.exactLaw(series)))
	}
	c := tailChart(ftg, curves...)
	c.X.Label, c.Y.Label = "occupancy x (packets)", "P(occupancy > x)"
	s.chart("classes", fmt.Sprintf("Packets at %s by destination, at load %s", queues[0].Name, ftg.load), c)
}
