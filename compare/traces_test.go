package compare_test

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn/sojourn/compare"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// A tracesPage is docs/traces.md with the two scenarios that it prints.
type tracesPage struct {
	*testing.T
	text              string
	bellcore, poisson *scenarios.Scenario
}

func readTracesPage(t *testing.T) *tracesPage {
	const name = "BC-pAug89-small.TL"
	trace, err := filepath.Abs("../../shared/data/traces/" + name)
	if err == nil {
		_, err = os.Stat(trace)
	}
	if err != nil {
		t.Skip("the Bellcore trace is not part of the repository:", err)
	}
	text, err := os.ReadFile("../docs/traces.md")
	if err != nil {
		t.Fatal(err)
	}
	var printed []*scenarios.Scenario
	for _, block := range regexp.MustCompile("(?s)```yaml(.*?)```").FindAllStringSubmatch(string(text), -1) {
		s, err := scenarios.Parse("traces.yaml", []byte(strings.ReplaceAll(block[1], name, fmt.Sprintf("%q", trace))))
		if err != nil {
			t.Fatal(err)
		}
		printed = append(printed, s)
	}
	if len(printed) != 2 {
		t.Fatalf("the page prints %d scenarios, want 2", len(printed))
	}
	return &tracesPage{t, strings.Join(strings.Fields(string(text)), " "), printed[0], printed[1]}
}

func (p *tracesPage) says(format string, args ...any) {
	p.Helper()
	if want := fmt.Sprintf(format, args...); !strings.Contains(p.text, want) {
		p.Errorf("docs/traces.md should say %q", want)
	}
}

// figures runs a scenario with one setting, and returns a look-up of the flow's figures.
func (p *tracesPage) figures(s *scenarios.Scenario, mode compare.Mode, key, value string) func(results.Quantity, results.Stat, float64) float64 {
	r, err := compare.Job{Scenario: s, Mode: mode, Sweep: &results.Sweep{Key: key, Values: []string{value}}}.Run(p.Context())
	if err != nil {
		p.Fatal(err)
	}
	kind := map[compare.Mode]results.Kind{compare.SimulateOnly: results.Estimate, compare.SolveOnly: results.Exact}[mode]
	return func(q results.Quantity, stat results.Stat, at float64) float64 {
		row, ok := r.Find(results.Key{Series: results.Series{Quantity: q, Flow: "lan"}, Stat: stat, At: at}, kind)
		if !ok {
			p.Fatalf("no %s %s of the %s", kind, stat, q)
		}
		return row.Value
	}
}

// replay gives the delays at a FIFO link by Lindley's recursion, in order of size.
func replay(trace *scenarios.PacketTrace, rate float64) (delays []float64, mean float64) {
	free := 0.0
	for i, at := range trace.Times {
		free = max(free, at) + trace.Lengths[i]/rate
		delays, mean = append(delays, free-at), mean+(free-at)/float64(len(trace.Times))
	}
	slices.Sort(delays)
	return delays, mean
}

func TestTracesPage(t *testing.T) {
	p := readTracesPage(t)
	trace := p.bellcore.Flows[0].Trace
	n, bits, shares := float64(len(trace.Times)), 0.0, map[float64]float64{}
	for _, length := range trace.Lengths {
		bits, shares[length] = bits+length, shares[length]+1/n
	}
	perSecond := bits / trace.Period()
	p.says("| %.0f | %.2f s | %.4f ms | %.2f B | %.3f Mbit/s |", n, trace.Period(), 1e3*trace.Period()/n, bits/8/n, perSecond/1e6)
	p.says("mean: %.4fms} length: {dist: exponential, mean: %.2fB}", 1e3*trace.Period()/n, bits/8/n)

	digits := func(n int, x float64) string { return strings.TrimSuffix(fmt.Sprintf("%#.*g", n, x), ".") }
	var rates []string
	for _, mbps := range []float64{2, 3, 5, 10} {
		rate := fmt.Sprint(mbps, "Mbps")
		rates = append(rates, rate)
		recorded := p.figures(p.bellcore, compare.SimulateOnly, "queues.link.rate", rate)
		poisson := p.figures(p.poisson, compare.SolveOnly, "queues.link.rate", rate)
		mean, p99 := recorded(results.Delay, results.Mean, 0), recorded(results.Delay, results.Quantile, 0.99)
		poissonMean, poissonP99 := poisson(results.Delay, results.Mean, 0), poisson(results.Delay, results.Quantile, 0.99)
		p.says("| %s | %.2f | %s | %s | %s | %s | %s | %s |", rate, perSecond/1e6/mbps,
			digits(4, 1e3*mean), digits(4, 1e3*poissonMean), digits(2, mean/poissonMean),
			digits(4, 1e3*p99), digits(4, 1e3*poissonP99), digits(2, p99/poissonP99))
		if mbps == 3 {
			p.says("mean delay is %.0f times the Poisson figure, and its p99 is %.0f times", mean/poissonMean, p99/poissonP99)
		}
		// A simulated quantile is read off a histogram.
		delays, wantMean := replay(trace, 1e6*mbps)
		if wantP99 := delays[int(0.99*n)]; math.Abs(mean/wantMean-1) > 1e-6 || math.Abs(p99/wantP99-1) > 0.01 {
			t.Errorf("at %s the mean and p99 are %v and %v; Lindley's recursion gives %v and %v", rate, mean, p99, wantMean, wantP99)
		}
	}
	p.says("sojourn simulate bellcore.yaml --sweep queues.link.rate=%[1]s sojourn solve poisson.yaml --sweep queues.link.rate=%[1]s", strings.Join(rates, ","))

	p.says("loses %.2f%% of the trace", 100*p.figures(p.bellcore, compare.SimulateOnly, "queues.link.buffer", "50")(results.Loss, results.Mean, 0))
	load := p.poisson.Loads()[0]
	p.says("a fraction of %.2g", (1-load)*math.Pow(load, 50)/(1-math.Pow(load, 51)))

	own := scenarios.Discrete{Values: slices.Sorted(maps.Keys(shares))}
	for _, length := range own.Values {
		own.P = append(own.P, shares[length])
	}
	p.poisson.Flows[0].Length = own
	p.says("a mean delay of %.3f ms at 3Mbps", 1e3*p.figures(p.poisson, compare.SolveOnly, "queues.link.rate", "3Mbps")(results.Delay, results.Mean, 0))
}
