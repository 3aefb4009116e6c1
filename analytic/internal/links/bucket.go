package links

import (
	"math"

	"github.com/sojourn/sojourn/analytic/internal/times"
	"github.com/sojourn/sojourn/scenarios"
)

// Bucket returns a token bucket that f is sure to obey: no closed span of time
// t holds more than Burst + Rate·t of its packets. It comes from the flow's
// shaper, its shortest gap or its trace.
func Bucket(f *scenarios.Flow) (bucket scenarios.Shaper, ok bool) {
	if f.Trace != nil && f.Shaper == nil {
		return traceBucket(f.Trace), true
	}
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

// traceBucket returns the least bucket that has the trace's mean rate. A whole
// period brings as many tokens as packets, so two periods hold the worst span.
func traceBucket(trace *scenarios.PacketTrace) scenarios.Shaper {
	n, period := len(trace.Times), trace.Period()
	bucket, owed := scenarios.Shaper{Rate: float64(n) / period}, 0.0
	for i := range 2 * n {
		gap := trace.Times[i%n] - trace.Times[(i+n-1)%n]
		if i%n == 0 {
			gap += period
		}
		owed = max(0, owed-bucket.Rate*gap) + 1
		bucket.Burst = max(bucket.Burst, owed)
	}
	return bucket
}

// Fits reports whether a load is 1 or less, but for rounding.
func Fits(load float64) bool { return load <= 1+1e-14 }

// MostPackets returns the most packets in a queue that is offered the given
// burst, and serves no slower than the rate at which tokens come.
func MostPackets(burst float64) float64 { return math.Ceil(burst * (1 - 1e-14)) }
