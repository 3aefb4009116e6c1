package studies

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/sim"
)

// tiny leaves out most figures: there are no intervals, and no chain fits.
var tiny = Options{Sim: sim.Options{Runs: 1, Length: 1}, MaxStates: 1, Charts: true}

func TestFind(t *testing.T) {
	const list = "the studies are tandem, ftg, tree, kleinrock, internet, bounds"
	for name, want := range map[string]string{
		"tandum": `there is no study "tandum" (did you mean "tandem"?); ` + list,
		"":       `there is no study ""; ` + list,
	} {
		if _, err := Find(name); err == nil || err.Error() != want {
			t.Errorf("Find(%q): %v, want %s", name, err, want)
		}
	}
	if _, err := (Study{Name: "tandem"}).Run(t.Context(), tiny); err == nil {
		t.Error("a study made by hand ran")
	}
}

func TestEveryStudyCopesWithMissingFigures(t *testing.T) {
	t.Parallel()
	for _, s := range All() {
		t.Run(s.Name, func(t *testing.T) {
			if text := written(t, reproduce(t, s.Name, tiny), render.Text); strings.Contains(text, "Agrees") {
				t.Errorf("one packet bore something out:\n%s", text)
			}
		})
	}
}

func TestEveryStudyStopsAndRefusesBadOptions(t *testing.T) {
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for _, s := range All() {
		if _, err := s.Run(stopped, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, interrupted: %v", s.Name, err)
		}
		if _, err := s.Run(t.Context(), Options{Sim: sim.Options{Runs: -1}}); err == nil || !strings.Contains(err.Error(), "runs are out of range") {
			t.Errorf("%s with -1 runs: %v", s.Name, err)
		}
	}
}

func TestOptionsReachEveryNetwork(t *testing.T) {
	const runs, points = 10, 3 * 10
	var counted []int
	opts := sim.Options{Runs: runs, Length: 500, Warmup: 70, Seed: 9, Quantiles: []float64{0.75}, Tail: []float64{3}}
	opts.Progress = func(done, total int) {
		if counted = append(counted, done); total != runs*points {
			t.Errorf("progress is out of %d runs, want %d", total, runs*points)
		}
	}
	o := reproduce(t, "ftg", Options{Sim: opts, MaxStates: 1})
	for _, r := range o.Results {
		if s := r.Settings; s.Runs != runs || s.Seed != 9 || s.Sweep.Lengths[0] != 500 || s.Sweep.Warmups[0] != 70 || s.MaxStates != 1 ||
			!slices.Equal(s.Quantiles, opts.Quantiles) || !slices.Equal(s.Tail, opts.Tail) {
			t.Errorf("%s ran with %+v", r.Title(), s)
		}
	}
	if len(counted) != (runs+1)*points || !slices.IsSorted(counted) || counted[len(counted)-1] != runs*points {
		t.Errorf("progress went %v", counted)
	}
	says(t, o, `10 runs of 500 slots at each load, seed 9`)
}

func TestWorkersAndEnginesChangeNothing(t *testing.T) {
	t.Parallel()
	one := reproduce(t, "bounds", Options{Sim: sim.Options{Length: 200, Workers: 1}, MaxStates: 1})
	other := reproduce(t, "bounds", Options{Sim: sim.Options{Length: 200, Workers: 3, Engine: sim.Plain}, MaxStates: 1})
	if a, b := written(t, one, render.Text), written(t, other, render.Text); a != b {
		t.Errorf("one worker gives\n%s\nand three on the plain engine\n%s", a, b)
	}
}

func TestAContradictionOutsideTheTablesIsKeptAndTold(t *testing.T) {
	r := &results.Result{Name: "net", Rows: []results.Row{
		{Key: mean(delay("")), Method: "shown", Kind: results.Exact, Verdict: results.Agrees},
		{Key: mean(occupancy("Q")), Method: "hidden", Kind: results.Exact, Verdict: results.Agrees},
		{Key: variance(occupancy("Q")), Method: "wrong", Kind: results.Exact, Verdict: results.Disagrees},
	}}
	narrow(r, among(delay("")))
	s := &activeStudy{Outcome: &Outcome{Document: &render.Document{}, Results: results.Collection{r}}}
	s.conclude()
	if len(r.Rows) != 2 || !s.Disagrees() {
		t.Errorf("the rows are %+v, and Disagrees is %v", r.Rows, s.Disagrees())
	}
	says(t, s.Outcome, "In net, simulation contradicts wrong on the variance of the occupancy at Q", "DISAGREES")
}

func TestLoadsReplaceThoseOfASweep(t *testing.T) {
	opts := Options{Sim: sim.Options{Runs: 2, Length: 500}, MaxStates: 1000, Loads: []float64{0.75, 0.5, 0.75}, Charts: true}
	says(t, reproduce(t, "ftg", opts), ` 0.5 .* 2.65200 `, "by destination at load 0.75")
	o := reproduce(t, "kleinrock", opts)
	says(t, o, "delay at load 0.5 .* delay at load 0.75")
	if slices.ContainsFunc(o.Results[0].Rows, func(r results.Row) bool { return r.Sweep != "0.5" && r.Sweep != "0.75" }) {
		t.Error("there are rows at a load that was not asked for")
	}
	if _, err := All()[0].Run(t.Context(), opts); err == nil {
		t.Error("tandem took other loads")
	}
}
