package studies

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sojourn/sojourn/analytic"
	"github.com/sojourn/sojourn/compare/plots"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/sim"
)

const (
	internetSeconds = 50 // in all runs together
	packetsPerSec   = 2 * hostPairs * flowRate / packetBits
)

// The figures of a whole network in the paper's section IV-B.
const (
	flowsStat        results.Stat = "flows"              // of two links or more
	winsStat         results.Stat = "jitter-wins"        // the share of them on which a method's jitter is the nearer
	leastErrorStat   results.Stat = "least-jitter-error" // over those flows
	largestErrorStat results.Stat = "largest-jitter-error"
	betterFitStat    results.Stat = "likelihood-wins" // the share of them with Δ above zero
)

var printedNetwork = []struct {
	what    string
	stat    results.Stat
	method  string
	printed float64
}{
	{"flows of two links or more", flowsStat, results.Simulation, 964},
	{"share on which AKIA's jitter is nearer", winsStat, akia, 919.0 / 964},
	{"share on which KIA's jitter is nearer", winsStat, kia, 45.0 / 964},
	{"least relative error of AKIA", leastErrorStat, akia, 6.74e-6},
	{"least relative error of KIA", leastErrorStat, kia, 2.02e-4},
	{"largest relative error of AKIA", largestErrorStat, akia, 0.026},
	{"largest relative error of KIA", largestErrorStat, kia, 0.314},
	{"share with Δ above zero", betterFitStat, akia, 1},
}

// A flowFit is how well the approximations fit one flow.
type flowFit struct {
	name      string
	hops      int
	akia, kia float64 // the sizes of the relative errors of the jitter
	gain      float64
}

func (f flowFit) akiaWins() bool { return f.akia < f.kia }

func runInternet(ctx context.Context, s *activeStudy) error {
	network := InternetScenario(s.opts.Sim.Seed)
	asked := func(r *results.Row) bool {
		return r.Stat == results.CCDF || r.Stat == results.Quantile && s.opts.Sim.Quantiles != nil
	}
	runs := float64(max(cmp.Or(s.opts.Sim.Runs, sim.DefaultRuns), 1))
	answers, err := s.run(ctx, task{
		scenario: network, length: int64(math.Round(internetSeconds * packetsPerSec / runs)),
		about: func(r *results.Row) bool {
			return r.Quantity == results.Utilization || r.Series == delay(r.Flow) && (r.Stat == results.Variance || asked(r))
		},
	})
	if err != nil {
		return err
	}
	a := answers[0]
	fits, err := fitFlows(ctx, a)
	if err != nil {
		return err
	}

	s.section("", nil, paragraph(chenPaper, network.Description, sentence(
		"Each flow sends 2 Mbit/s of Poisson packets with exponential lengths of mean 186 bytes. They use %s one-way links, of which the busiest has load %s.",
		count(len(network.Queues)), number(slices.Max(network.Loads()), 2)),
		"The graph is ours, so the figures compare with the paper's in kind only."),
		paragraph(chenTerms, legend(a), sentence("That is %s s of traffic in all.",
			number(float64(a.Settings.Runs)*float64(a.Settings.Length)/packetsPerSec, 3))))
	if len(fits) == 0 {
		s.section("", nil, "The runs are too short to give the jitter of any flow.")
		return nil
	}
	s.section("The two approximations over all flows (Figures 9 and 10)", networkTable(a, fits), samplingError(a, fits))
	chosen := chooseFlows(fits)
	s.section("Two flows (Figure 11)", chosenTable(a, chosen),
		"As in the paper, these have the largest error of the flows on which AKIA wins, and the least of those on which KIA wins.")
	if s.opts.Charts {
		s.internetCharts(a, fits, chosen)
	}
	return nil
}

// fitFlows leaves out the flows of one link, on which the approximations are the same.
func fitFlows(ctx context.Context, a answer) ([]flowFit, error) {
	kept, redrawn, err := analytic.ChenLaws(a.Scenario)
	if err != nil {
		return nil, err
	}
	var fits []flowFit
	for i, f := range a.Scenario.Flows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		fit := flowFit{name: f.Name, hops: len(f.Path), akia: size(a.jitterError(akia, f.Name)).Value, kia: size(a.jitterError(kia, f.Name)).Value}
		if fit.hops > 1 && known(fit.akia, fit.kia) {
			a.addGain(f.Name, kept[i], redrawn[i])
			fit.gain = a.gain(f.Name).Value
			fits = append(fits, fit)
		}
	}
	return fits, nil
}

// sorted returns one figure of each flow, from the least up.
func sorted(fits []flowFit, figure func(flowFit) float64) []float64 {
	values := make([]float64, len(fits))
	for i, f := range fits {
		values[i] = figure(f)
	}
	slices.Sort(values)
	return values
}

func share(fits []flowFit, has func(flowFit) bool) float64 {
	return float64(len(slices.DeleteFunc(slices.Clone(fits), func(f flowFit) bool { return !has(f) }))) / float64(len(fits))
}

func networkTable(a answer, fits []flowFit) *render.Table {
	add := func(stat results.Stat, method string, value float64) {
		a.add(keyOf("", stat), method, results.Estimate, results.Bare(value))
	}
	add(flowsStat, results.Simulation, float64(len(fits)))
	add(winsStat, akia, share(fits, flowFit.akiaWins))
	add(winsStat, kia, 1-share(fits, flowFit.akiaWins))
	add(betterFitStat, akia, share(fits, func(f flowFit) bool { return f.gain > 0 }))
	for _, m := range approximations {
		errors := sorted(fits, func(f flowFit) float64 { return size(a.jitterError(m.method, f.name)).Value })
		add(leastErrorStat, m.method, errors[0])
		add(largestErrorStat, m.method, errors[len(errors)-1])
	}

	t := newTable(1, 0, "", "paper", "ours")
	for _, p := range printedNetwork {
		key := keyOf("", p.stat)
		a.publish(key, "paper-"+p.method, p.printed)
		write := func(x float64) string {
			return either(p.stat == winsStat || p.stat == betterFitStat, fixed(100*x, 1)+"%", number(x, 3))
		}
		addRow(t, p.what, write(p.printed), write(a.by(p.method, key).Value))
	}
	ratio := func(prefix string) string {
		key := keyOf("", largestErrorStat)
		return fixed(a.by(prefix+kia, key).Value/a.by(prefix+akia, key).Value, 1)
	}
	addRow(t, "ratio of the largest errors", ratio("paper-"), ratio(""))
	return t
}

// samplingError says how much of the errors is the simulation's own.
func samplingError(a answer, fits []flowFit) string {
	median := func(figure func(flowFit) float64) string { return number(sorted(fits, figure)[len(fits)/2], 2) }
	return paragraph(
		sentence("The median relative error is %s for AKIA and %s for KIA.",
			median(func(f flowFit) float64 { return f.akia }), median(func(f flowFit) float64 { return f.kia })),
		sentence("The simulated jitter of the median flow is itself known to a relative ±%s, so errors smaller than that, "+
			"and which method wins by less, are chance.", median(func(f flowFit) float64 {
			e := a.jitterError(akia, f.name)
			return (e.High - e.Low) / 2
		})))
}

// A chosenFlow is one of the two that the paper's Figure 11 singles out.
type chosenFlow struct {
	flowFit
	why string
}

func chooseFlows(fits []flowFit) []chosenFlow {
	var chosen []chosenFlow
	if won := slices.DeleteFunc(slices.Clone(fits), func(f flowFit) bool { return !f.akiaWins() }); len(won) > 0 {
		chosen = append(chosen, chosenFlow{slices.MaxFunc(won, func(a, b flowFit) int { return cmp.Compare(a.akia, b.akia) }), "AKIA's worst win"})
	}
	if lost := slices.DeleteFunc(slices.Clone(fits), flowFit.akiaWins); len(lost) > 0 {
		chosen = append(chosen, chosenFlow{slices.MinFunc(lost, func(a, b flowFit) int { return cmp.Compare(a.kia, b.kia) }), "KIA's best win"})
	}
	return chosen
}

func chosenTable(a answer, chosen []chosenFlow) *render.Table {
	t := newTable(2, 0, "", "flow", "links", "jitter, µs", "AKIA", "error", "KIA", "error", "Δ")
	for _, f := range chosen {
		j := a.jitter(results.Simulation, f.name)
		cells := []string{f.why, f.name, count(f.hops), interval(results.Figure{Value: 1e6 * j.Value, Low: 1e6 * j.Low, High: 1e6 * j.High})}
		for _, m := range approximations {
			cells = append(cells, fixed(1e6*a.jitter(m.method, f.name).Value, 2), signedPercent(a.jitterError(m.method, f.name).Value))
		}
		addRow(t, append(cells, number(f.gain, 2))...)
	}
	return t
}

func (s *activeStudy) internetCharts(a answer, fits []flowFit, chosen []chosenFlow) {
	ranked := func(text string, kind results.Kind, figure func(flowFit) float64) plots.Curve {
		c := plots.Curve{Label: text, Kind: kind, Shape: plots.Line}
		for i, value := range sorted(fits, figure) {
			c.Points = append(c.Points, plots.Point{X: float64(i + 1), Y: value})
		}
		return c
	}
	rank := plots.Axis{Label: "flows, sorted along each curve"}
	s.chart("figure-9", "Figure 9. Relative error of the approximate jitter, flow by flow", plots.Chart{
		X: rank, Y: plots.Axis{Label: "relative error", Log: true},
		Curves: []plots.Curve{
			ranked("AKIA", results.Approximation, func(f flowFit) float64 { return f.akia }),
			ranked("KIA", results.Approximation, func(f flowFit) float64 { return f.kia }),
		},
	})
	s.chart("figure-10", "Figure 10. Negative log-likelihood of KIA less that of AKIA, flow by flow", plots.Chart{
		X: rank, Y: plots.Axis{Label: "Δ per packet"},
		Curves: []plots.Curve{ranked("simulation", results.Estimate, func(f flowFit) float64 { return f.gain })},
	})
	for i, f := range chosen {
		s.chart(fmt.Sprintf("figure-11%c", 'a'+i), fmt.Sprintf("Figure 11(%c). Delay of flow %s, %s", 'a'+i, f.name, f.why), chenTails(a, f.name))
	}
}
