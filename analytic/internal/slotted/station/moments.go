package station

import (
	"math"

	"github.com/sojourn/sojourn/analytic/internal/slotted/law"
	"github.com/sojourn/sojourn/analytic/internal/slotted/traffic"
	"github.com/sojourn/sojourn/results"
)

// Moments are the mean and variance of a queue's occupancy.
type Moments struct{ Mean, Variance results.Figure }

// iid is the moments of an unlimited queue fed by iid batches.
type iid struct {
	rate, slack            float64
	batchVariance          float64
	netCube                float64 // E[(batch − 1)³]
	backlog, backlogSpread float64 // the mean and variance of what a slot leaves over
}

func newIID(batch []float64) iid {
	a1, a2, a3 := traffic.FactorialMoment(batch, 1), traffic.FactorialMoment(batch, 2), traffic.FactorialMoment(batch, 3)
	slack := 1 - a1
	backlog := a2 / (2 * slack)
	return iid{
		rate: a1, slack: slack, batchVariance: a1*slack + a2, netCube: a3 - slack,
		backlog: backlog, backlogSpread: backlog + backlog*backlog + a3/(3*slack),
	}
}

// ClosedForm returns the moments of the occupancy of an unlimited queue fed by iid batches.
func ClosedForm(batch []float64) Moments {
	q := newIID(batch)
	return Moments{
		Mean:     law.Closed(q.rate+q.backlog, 1/q.slack),
		Variance: law.Closed(q.batchVariance+q.backlogSpread, 1/q.slack),
	}
}

// Smoothing returns the change in the variance of a queue's occupancy when a
// part of its iid input, whole, first passes through a queue of its own.
//
// Let U be the backlog of that queue, and T the backlog with all input direct.
// The occupancy falls by U, so all that is needed is E[UT]. T is idle only when
// U is, and the steady state of UT and of U²T then gives it.
func Smoothing(part, whole []float64) results.Figure {
	u, t := newIID(part), newIID(whole)
	if u.backlog == 0 {
		return law.Exactly(0)
	}
	netSquare := u.batchVariance + u.slack*u.slack
	netProduct := u.batchVariance + u.slack*t.slack
	terms := []float64{
		-t.slack * (u.backlogSpread + u.backlog*u.backlog + u.backlog),
		(2*u.backlog + 1) * netProduct,
		t.backlog * netSquare,
		-t.backlog * u.slack,
		u.netCube,
		netSquare * (t.rate - u.rate),
	}
	product, size := 0.0, 0.0
	for _, term := range terms {
		product, size = product+term/(2*u.slack), size+math.Abs(term)/u.slack
	}
	covariance := product - u.backlog*(t.backlog-t.slack)
	change, off := u.backlogSpread-2*covariance, 1e-14/t.slack*(size+u.backlogSpread+u.backlog*t.backlog)
	return results.Figure{Value: change, Low: change - off, High: change + off}
}
