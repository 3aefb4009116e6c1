package slotted_test

import (
	"math"
	"testing"

	"github.com/sojourn/sojourn/analytic/internal/solved"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
)

// The references in this file come from a separate solver.

var wait, delay, occupancy = solved.Wait, solved.Delay, solved.Occupancy

// holds checks that the range of an exact row holds a reference given to so
// many decimals, and that the range itself is good for 7 digits.
func holds(t *testing.T, s solved.Solution, method string, series results.Series, stat results.Stat, want float64, decimals int) {
	t.Helper()
	row, rounding := s.From(method, results.Exact, series).Row(stat, 0), math.Pow(10, -float64(decimals))
	if want < row.Low-rounding || want > row.High+rounding || row.High-row.Low > 1e-6*math.Abs(want) {
		t.Errorf("%s: the %v is %.10g in [%.10g, %.10g], want %.10g", method, row.Key, row.Value, row.Low, row.High, want)
	}
	if math.Abs(row.Value-want) > 5e-8*math.Abs(want)+rounding {
		t.Errorf("%s: the %v is %.10g, want %.10g", method, row.Key, row.Value, want)
	}
}

func TestTandemTables(t *testing.T) {
	for _, c := range []struct {
		name             string
		batch            scenarios.Batch
		means, variances [3]float64 // at Q1, at Q2, in total
		sum              float64
		tail, quantiles  map[float64]float64
		// Algorithm 1: the mean and variance at Q2, and the sum of variances.
		algorithm [3]float64
	}{
		{
			"Table 4", geom, [3]float64{4.03757718, 3.18641989, 7.22399707}, [3]float64{21.36013004, 16.70106782, 44.35987530}, 38.06119785,
			map[float64]float64{10: 0.242021139, 50: 2.5944346e-4, 100: 3.09966e-8}, map[float64]float64{0.5: 6, 0.9: 16, 0.99: 30, 0.999: 43},
			[3]float64{3.1418, 13.7436, 35.1038},
		},
		{
			"Table 5", prob9by2, [3]float64{9.62403072, 7.44350628, 17.06753701}, [3]float64{110.05856388, 85.40895903, 228.96730658}, 195.46752291,
			map[float64]float64{10: 0.587369735, 100: 8.1016653e-4, 200: 2.82548e-7}, nil,
			[3]float64{7.3640, 67.927, 177.986},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, total := solved.Solve(t, evenLine(2, c.batch)), wait("class0", "")
			for i, queue := range []string{"Q1", "Q2", ""} {
				methods := []string{"joint", "single-queue", "algorithm-1"}
				if i > 0 {
					methods = methods[:1]
				}
				for _, method := range methods {
					holds(t, s, method, wait("class0", queue), results.Mean, c.means[i], 8)
					holds(t, s, method, wait("class0", queue), results.Variance, c.variances[i], 8)
				}
			}
			holds(t, s, "joint", delay("class0", ""), results.Mean, c.means[2]+2, 8)
			holds(t, s, "joint", total, results.VarianceSum, c.sum, 8)
			joint := s.From("joint", results.Exact, total)
			solved.Near(t, "covariance", joint.At(results.Covariance, 0), (c.variances[2]-c.sum)/2, 1e-7)
			for x, want := range c.tail {
				solved.Near(t, "tail", joint.CCDF(x), want, 2e-5)
			}
			for p, want := range c.quantiles {
				solved.Near(t, "quantile", joint.At(results.Quantile, p), want, 0)
			}

			second := s.From("algorithm-1", results.Approximation, wait("class0", "Q2"))
			solved.Near(t, "Algorithm 1's mean", second.Mean(), c.algorithm[0], 2e-5)
			solved.Near(t, "Algorithm 1's variance", second.At(results.Variance, 0), c.algorithm[1], 2e-5)
			sum := s.From("algorithm-1", results.Approximation, total)
			solved.Near(t, "Algorithm 1's sum", sum.At(results.VarianceSum, 0), c.algorithm[2], 2e-5)
			solved.Near(t, "Algorithm 1's total", sum.At(results.Variance, 0), c.algorithm[2], 2e-5)
		})
	}
}

func TestThreeQueues(t *testing.T) {
	s := solved.Solve(t, evenLine(3, upToTwo))
	for queue, want := range map[string][2]float64{
		"Q1": {0.64166667, 0.98951389}, "Q2": {0.42905418, 0.71954434}, "Q3": {0.39271297, 0.65039586}, "": {1.46343381, 2.94479455},
	} {
		holds(t, s, "joint", wait("class0", queue), results.Mean, want[0], 8)
		holds(t, s, "joint", wait("class0", queue), results.Variance, want[1], 8)
	}
}

func TestWaitsMayBeNegativelyCorrelated(t *testing.T) {
	s := solved.Solve(t, line(scenarios.Bernoulli{P: 0.3}, scenarios.Bernoulli{P: 0.0375, Size: 8}, scenarios.Bernoulli{P: 0.6}))
	for queue, want := range map[string]float64{"Q1": 23.0475, "Q2": 7.20548684, "": 27.57267360} {
		holds(t, s, "joint", wait("class0", queue), results.Variance, want, 8)
	}
	if c := s.From("joint", results.Exact, wait("class0", "")).At(results.Covariance, 0); c > -1 {
		t.Errorf("covariance %v, want it below 0", c)
	}
	for _, row := range s.Rows {
		if row.Kind == results.LowerBound && (row.Stat == results.Variance || row.Stat == results.VarianceSum) {
			t.Errorf("%s calls the %v a lower bound", row.Method, row.Key)
		}
	}
}

func TestFiveNodeTree(t *testing.T) {
	s, head := solved.Solve(t, tree(5, binary, scenarios.Poisson{Mean: 0.16})), occupancy("", "q0")
	holds(t, s, "tree", head, results.Mean, 2.16322344, 8)
	holds(t, s, "tree", head, results.Variance, 4.95851074, 8)
	holds(t, s, "tree", delay("", "q0"), results.Mean, 2.16322344/0.8, 8)

	// The rows above are closed forms; the law comes from the reduced chain.
	mean, square := 0.0, 0.0
	for k := range 200 {
		above := s.From("tree", results.Exact, head).CCDF(float64(k))
		mean, square = mean+above, square+float64(2*k+1)*above
	}
	solved.Near(t, "mean of the law", mean, 2.16322344, 1e-8)
	solved.Near(t, "variance of the law", square-mean*mean, 4.95851074, 1e-8)

	solved.Near(t, "bound", s.From("tree-smoothing", results.UpperBound, head).Mean(), 2.4, 1e-9)
	direct := solved.Solve(t, line(scenarios.Poisson{Mean: 0.8}, nil))
	holds(t, direct, "single-queue", occupancy("", "Q1"), results.Mean, 2.4, 10)
	holds(t, direct, "single-queue", occupancy("", "Q1"), results.Variance, 5.81333333, 8)
}

func TestFurthestToGo(t *testing.T) {
	for load, want := range map[float64]float64{0.5: 2.652, 0.8: 5.22714286, 0.9: 9.84797203} {
		s, decimals := solved.Solve(t, ftgExample(load)), 8
		if load == 0.5 {
			decimals = 3
		}
		holds(t, s, "ftg", delay("", ""), results.Mean, want, decimals)
		if load != 0.8 {
			continue
		}
		for queue, want := range map[string]float64{"1": 2.4, "2": 1.95, "3": 2.09523810, "4": 2.26666667} {
			holds(t, s, "ftg", occupancy("", queue), results.Mean, want, 8)
		}
		for to, want := range map[string]float64{"2": 1.24523810, "3": 0.41461039, "4": 0.29015152} {
			holds(t, s, "ftg", results.Series{Quantity: results.OccupancyTo, Queue: "2", Destination: to}, results.Mean, want, 8)
		}
		through := results.Series{Quantity: results.OccupancyThrough, Queue: "2", Destination: "3"}
		holds(t, s, "ftg", through, results.Mean, 0.41461039+0.29015152, 7)
		// These packets are served first, so some are present as often as one is served.
		solved.Near(t, "P(any)", s.From("ftg", results.Exact, through).CCDF(0), 0.4+0.4/3, 1e-9)
	}
}

func TestOnOffSource(t *testing.T) {
	s := solved.Solve(t, line(scenarios.OnOff{MeanOn: 10, MeanOff: 20, Batch: scenarios.Bernoulli{P: 1, Size: 2}}, nil))
	holds(t, s, "single-queue", occupancy("", "Q1"), results.Mean, 13, 9)
	holds(t, s, "single-queue", occupancy("", "Q1"), results.Variance, 312.666667, 6)
	holds(t, s, "single-queue", wait("class0", "Q1"), results.Mean, 18.5, 9)
	holds(t, s, "single-queue", wait("class0", ""), results.Variance, 342.25, 9)
}
