package studies

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn/sojourn/analytic/curve"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim"
)

// printedPitfall has the departure times of the paper's section 6.2, for both orders of the servers.
var printedPitfall = [2][]float64{{10.0 / 3, 13.0 / 3}, {10.0 / 3, 4}}

// pitfall follows two packets that arrive together through a line of two servers.
func (s *activeStudy) pitfall(ctx context.Context, line *scenarios.Scenario) error {
	t := newTable(1, 1, "rates", "paper", "simulation", "fluid bound", "packetized bound", "verdict")
	lengths := line.Flows[0].Trace.Lengths
	for i, network := range []*scenarios.Scenario{line, reversed(line)} {
		departures := make([]float64, len(lengths))
		err := s.timeline(ctx, network, int64(len(departures)), func(v sim.Visit) {
			departures[v.Packet] = max(departures[v.Packet], v.Departed)
		})
		if err != nil {
			return err
		}
		first, second := network.Queues[0].Rate, network.Queues[1].Rate
		burst := curve.TokenBucket(floats.Sum(lengths), 0)
		// The paper's mistaken curve allows one step of time for the first server, whatever the lengths.
		fluid := curve.HorizontalDeviation(burst, curve.MinPlus(curve.RateLatency(first, 1), curve.RateLatency(second, 0)))
		packetized := curve.HorizontalDeviation(burst,
			curve.MinPlus(curve.RateLatency(first, slices.Max(lengths)/first), curve.RateLatency(second, 0)))

		worst := slices.Max(departures)
		breaks := func(bound float64) bool { return worst > bound*(1+1e-9) }
		if breaks(packetized) {
			s.faults = append(s.faults, fmt.Sprintf("DISAGREES: a packet of %s breaks the packetized bound.", network.Name))
		}
		both := func(times []float64) string { return number(times[0], 5) + ", " + number(times[1], 5) }
		addRow(t, fmt.Sprintf("%g then %g", first, second), both(printedPitfall[i]), both(departures), number(fluid, 5), number(packetized, 5),
			either(breaks(packetized), "DISAGREES", either(breaks(fluid), "fluid bound is broken", "both hold")))

		a := newAnswer(&results.Result{Scenario: network, Settings: results.Settings{Runs: 1, Length: int64(len(departures)), Seed: s.opts.Sim.Seed}})
		key := results.Key{Series: delay(line.Flows[0].Name), Stat: results.Maximum}
		a.add(key, results.Simulation, results.Estimate, results.Bare(worst))
		a.add(key, "fluid-curves", results.Approximation, results.Bare(fluid))
		a.add(key, "packetized-curves", results.UpperBound, results.Bare(packetized))
		a.publish(key, "paper", slices.Max(printedPitfall[i]))
		s.Results = append(s.Results, a.Result)
	}
	s.section("Pitfall 1: when two packets leave two servers", t, fmt.Sprintf(
		"Packets of lengths %g and %g arrive at time 0. The fluid bound on their delay forgets that a server hands a packet on only when "+
			"all of it is served. The packetized bound allows for the longest packet at the first server.", lengths[0], lengths[1]))
	return nil
}
