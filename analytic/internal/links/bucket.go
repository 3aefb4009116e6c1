package links

import (
	"math"

	"github.com/sojourn/sojourn/analytic/internal/times"
	"github.com/sojourn/sojourn/scenarios"
)

// Bucket returns a token bucket that f is sure to obey: no closed span of time
// t holds more than Burst + Rate·t of its packets. It comes from the flow's
// shaper, or from its shortest gap.
func Bucket(f *scenarios.Flow) (bucket scenarios.Shaper, ok bool) {
	peak := math.Inf(1)
	if f.Interarrival != nil {
		shortest, _ := times.Of(f.Interarrival, 1).Range()
		peak = 1 / shortest
	}
	if f.Shaper != nil && f.Shaper.Rate < peak {
		return *f.Shaper, true
	}
	return scenarios.Shaper{Rate: peak, Burst: 1}, !math.IsInf(peak, 1)
}

// Fits reports whether a load is 1 or less, but for rounding.
func Fits(load float64) bool { return load <= 1+1e-14 }

// MostPackets returns the most packets in a queue that is offered the given
// burst, and serves no slower than the rate at which tokens come.
func MostPackets(burst float64) float64 { return math.Ceil(burst * (1 - 1e-14)) }
