package studies

import (
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// An orderCase is a line of servers that is run in both orders.
type orderCase struct {
	label string
	line  *scenarios.Scenario
}

const (
	// figure1Cases is the number of orderCases that the paper's Figure 1 shows.
	figure1Cases = 4
	orderLevel   = 0.99
	// orderEffectStat is a line's mean less that of its reverse.
	orderEffectStat results.Stat = "order-effect"
)

// orderCases returns the lines of Figure 1, at loads 0.75, 0.825 and 0.9, then
// one for Theorem 3, then the counterexample to Theorem 4.
func orderCases() []orderCase {
	const rate = 0.75
	var exponential, uniform, constant []scenarios.Law
	for _, mean := range []float64{1, 1.1, 1.2} {
		exponential = append(exponential, scenarios.Exponential{Mean: mean})
		uniform = append(uniform, scenarios.Uniform{Min: mean - 0.9, Max: mean + 0.9})
		constant = append(constant, scenarios.Constant{Value: mean})
	}
	bursty := scenarios.Hyperexponential{P: []float64{0.3, 0.7}, Means: []float64{2.5, 0.84}}
	return []orderCase{
		{"M/M", serverLine("order-m-m", poisson(rate), exponential...)},
		{"M/uniform", serverLine("order-m-uniform", poisson(rate), uniform...)},
		{"Erlang/uniform", serverLine("order-erlang-uniform", scenarios.Erlang{K: 3, Mean: 1 / rate}, uniform...)},
		{"hyperexponential/uniform", serverLine("order-hyperexponential-uniform", bursty, uniform...)},
		{"M/constant", serverLine("order-m-constant", poisson(rate), constant...)},
		{"exponential, then constant", serverLine("order-counterexample", poisson(0.8), scenarios.Exponential{Mean: 1}, scenarios.Constant{Value: 1})},
	}
}

// orderTasks has each case, then its reverse.
func orderTasks() []task {
	var tasks []task
	about := func(r *results.Row) bool {
		return r.Series == delay(lineFlow) && (r.Kind == results.Estimate && r.Stat != results.Distance || r.Kind == results.Exact)
	}
	key := mean(delay(lineFlow))
	for _, c := range orderCases() {
		for _, line := range []*scenarios.Scenario{c.line, reversed(c.line)} {
			tasks = append(tasks, task{scenario: line, length: boundsLength, about: about, watch: &key})
		}
	}
	return tasks
}

// orderEffect is the mean delay of a line less that of its reverse, and whether
// the runs tell that from zero.
func orderEffect(given, reverse answer) (difference results.Figure, matters bool) {
	strict := pairedDifference(given.watched, reverse.watched, orderLevel)
	return pairedDifference(given.watched, reverse.watched, 0.95), strict.Low > 0 || strict.High < 0
}

// plusMinus writes a difference, whose interval may well hold zero, to the same decimals on every line.
func plusMinus(f results.Figure) string {
	return fixed(f.Value, 3) + either(f.HasRange(), " ± "+fixed(f.High-f.Value, 3), "")
}

func orderTable(cases []orderCase, answers []answer, header ...string) *render.Table {
	t := newTable(1, 1, append(header, "difference", "order matters")...)
	key := mean(delay(lineFlow))
	for i, c := range cases {
		given, reverse := answers[2*i], answers[2*i+1]
		difference, matters := orderEffect(given, reverse)
		given.add(results.Key{Series: key.Series, Stat: orderEffectStat}, results.Simulation, results.Estimate, difference)
		exact := given.exact(key)
		addRow(t, c.label, either(known(exact.Value), cell(exact), ""), cell(given.simulated(key)), cell(reverse.simulated(key)), plusMinus(difference),
			either(difference.HasRange(), either(matters, "yes", "not seen"), "cannot tell"))
	}
	return t
}

func (s *activeStudy) serverOrder(answers []answer) {
	cases := orderCases()
	last := len(cases) - 1
	s.section("Mean delay through three servers, in both orders (Figure 1, Theorems 3 and 4)",
		orderTable(cases[:last], answers, "arrivals/services", "exact", "loads rising", "loads falling"), paragraph(
			"The paper finds that the two orders match exactly in the first four cases; the fifth is that of Theorem 3.",
			"Both orders are fed the same arrivals, so the difference is taken run by run.",
			sentence("Order matters where even its %s interval leaves out zero.", percent(orderLevel, 3))))

	given, reverse, key := answers[2*last], answers[2*last+1], mean(delay(lineFlow))
	_, matters := orderEffect(given, reverse)
	s.section("Mean delay through two servers: a test of Theorem 4",
		orderTable(cases[last:], answers[2*last:], "services", "exact, as given", "as given", "reversed"), paragraph(
			sentence("Arrivals are Poisson at rate %s, and both mean service times are 1.", number(given.Scenario.Flows[0].Rate(), 3)),
			sentence("With the constant server first the mean delay is %s that with it last%s.", apart(reverse.simulated(key).Value, given.simulated(key).Value),
				either(matters, ", so Theorem 4, that order never matters, is false in general", ""))))
	if s.opts.Charts {
		s.orderCharts(cases, answers)
	}
}

func (s *activeStudy) orderCharts(cases []orderCase, answers []answer) {
	simulated := func(i int) []results.Tail { return answers[i].law(delay(lineFlow), results.Simulation) }
	var curves [][]labelledTail
	for i, c := range cases[:figure1Cases] {
		curves = append(curves, labelIn(c.label, c.label+", rising", simulated(2*i)),
			labelIn(c.label, c.label+", falling", simulated(2*i+1)))
	}
	figure := cropped(tailChart(answers[0], curves...), 1e-4)
	for i := 1; i < len(figure.Curves); i += 2 {
		figure.Curves[i] = asMarkers(figure.Curves[i]) // as lines, the two orders would hide each other
	}
	s.chart("figure-1", "Figure 1. Simulated delay through three servers, with loads rising and falling", figure)
	last := len(answers) - 2
	s.chart("order", "Simulated delay through two servers, in both orders", cropped(tailChart(answers[last],
		label("exponential, then constant", simulated(last)), label("constant, then exponential", simulated(last+1))), 1e-4))
}
