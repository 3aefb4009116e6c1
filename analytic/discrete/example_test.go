package discrete_test

import (
	"fmt"

	"github.com/sojourn/sojourn/analytic/discrete"
)

// Convolve-and-sweep solves Lindley's recursion W ← max(W + batch − 1, 0).
func Example() {
	batch := discrete.New(0, []float64{0.7, 0.1, 0.2})
	work := discrete.Point(0)
	for {
		next := discrete.Convolve(work, batch).Shift(-1).Sweep(0).Truncate(200)
		if discrete.MaxDistance(work, next) < 1e-14 {
			break
		}
		work = next
	}
	fmt.Printf("mean %.4f, variance %.4f, 99%% at most %d, P(W > 10) = %.3g\n",
		work.Mean(), work.Variance(), work.Quantile(0.99), work.Survival(10))
	// Output: mean 0.4000, variance 0.5600, 99% at most 3, P(W > 10) = 1.04e-06
}
