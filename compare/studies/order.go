package studies

import (
	"fmt"
	"math"

	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// An orderCase is a line of servers that is run in both orders.
type orderCase struct {
	label string
	line  *scenarios.Scenario
}

// figure1Cases is the number of orderCases that the paper's Figure 1 shows.
const figure1Cases = 4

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
	for _, c := range orderCases() {
		tasks = append(tasks, task{scenario: c.line, length: boundsLength, about: about}, task{scenario: reversed(c.line), length: boundsLength, about: about})
	}
	return tasks
}

// orderMatters reports whether two estimates have intervals that do not meet.
func orderMatters(a, b results.Figure) bool { return a.Low > b.High || b.Low > a.High }

func (s *session) serverOrder(answers []answer) {
	cases, key := orderCases(), mean(delay(lineFlow))
	table := func(label, given, reverse string, from, to int) *render.Table {
		t := newTable(1, 1, label, given, reverse, "difference", "exact", "order matters")
		for i := from; i < to; i++ {
			a, b := answers[2*i].simulated(key), answers[2*i+1].simulated(key)
			exact := answers[2*i].exact(key)
			difference := a.Value - b.Value
			if math.Abs(difference) < 1e-9*a.Value {
				difference = 0 // the same sample path, but for rounding
			}
			addRow(t, cases[i].label, cell(a), cell(b), fixed(difference, 3), either(known(exact.Value), cell(exact), ""),
				either(a.HasRange(), either(orderMatters(a.Figure, b.Figure), "yes", "not seen"), "cannot tell"))
		}
		return t
	}
	last := len(cases) - 1
	s.section("Mean delay through three servers, in both orders (Figure 1, Theorems 3 and 4)",
		table("arrivals/services", "loads rising", "loads falling", 0, last),
		"The paper finds that the two orders match exactly in the first four cases; the fifth is that of Theorem 3. "+
			"Both orders are fed the same arrivals. Order matters where the two intervals do not meet.")

	given, reverse := answers[2*last].simulated(key), answers[2*last+1].simulated(key)
	s.section("Mean delay through two servers: a test of Theorem 4", table("services", "as given", "reversed", last, last+1), paragraph(
		sentence("Arrivals are Poisson at rate %s, and both mean service times are 1.", number(cases[last].line.Flows[0].Rate(), 3)),
		sentence("With the constant server first the mean delay is %s that with it last%s.", apart(reverse.Value, given.Value),
			either(orderMatters(given.Figure, reverse.Figure), ", so Theorem 4, that order never matters, is false in general", ""))))
	if s.opts.Charts {
		s.orderCharts(cases, answers)
	}
}

func (s *session) orderCharts(cases []orderCase, answers []answer) {
	simulated := func(i int) []results.Tail { return answers[i].law(delay(lineFlow), results.Simulation) }
	var curves [][]labelledTail
	for i, c := range cases[:figure1Cases] {
		curves = append(curves, labelIn(c.label, fmt.Sprintf("%s, rising", c.label), simulated(2*i)),
			labelIn(c.label, fmt.Sprintf("%s, falling", c.label), simulated(2*i+1)))
	}
	s.chart("figure-1", "Figure 1. Simulated delay through three servers, with loads rising and falling", tailChart(answers[0], curves...))
	last := len(answers) - 2
	s.chart("order", "Simulated delay through two servers, in both orders", tailChart(answers[last],
		label("exponential, then constant", simulated(last)), label("constant, then exponential", simulated(last+1))))
}
