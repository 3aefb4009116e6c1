package chain

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
	"github.com/sojourn/sojourn/analytic/internal/slotted/law"
	"github.com/sojourn/sojourn/analytic/internal/slotted/steady"
	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// Laws are the steady state of a line. Flows without packets are left out.
type Laws struct {
	Occupancy []law.Law         // by queue
	Wait      []map[int]law.Law // by queue and flow
	Total     map[int]law.Law   // by flow: the sum of its waits in the line
	Coarse    bool              // as in [steady.Solution]

	err law.Error
}

// Solve finds the steady state.
func (l *Line) Solve(b *budget.Budget) (*Laws, error) {
	l.budget = b
	solution, err := steady.Solve(b.Part(solveShare), l.axes, l)
	if err != nil {
		return nil, err
	}
	laws := &Laws{Total: map[int]law.Law{}, Coarse: solution.Coarse, err: solution.Error}
	for range l.queues {
		laws.Wait = append(laws.Wait, map[int]law.Law{})
	}
	// A step passes one slot at each queue on average, so the states that those
	// slots start from add up to the law in a typical slot there.
	starts := map[int][]float64{none: solution.Masses}
	for j, q := range l.queues {
		if starts, err = laws.watch(j, q, starts); err != nil {
			return nil, err
		}
	}
	return laws, nil
}

// watch measures queue j and the flows that enter there. starts holds the states
// at the start of its slots, by the flow that comes from upstream; watch returns
// those of the next queue.
func (laws *Laws) watch(j int, q *lineQueue, starts map[int][]float64) (map[int][]float64, error) {
	part := q.rows * q.inner
	occupancy, sent := make([]float64, q.rows), map[int][]float64{}
	found := make([][]float64, len(q.flows)) // by the packets of each fresh flow
	ranks := make([]float64, part)
	for _, from := range slices.Sorted(maps.Keys(starts)) {
		for phase, turns := range q.turns {
			if err := q.budget.Spend(float64(part) * 2 * q.turnsWork(turns)); err != nil {
				return nil, err
			}
			after := q.take(starts[from][phase*part:][:part], turns, from, func(i int, state []float64) {
				t := turns[i]
				if t.batch != nil {
					// The rate of packets of rank k in their batch is P(batch > k).
					q.feed(ranks, state, vec.Above(t.batch), t.sends)
					state, found[i] = ranks, vec.Accumulate(found[i], 1, ranks)
				}
				sent[t.sends] = addRows(sent[t.sends], state, q.inner)
			})
			addRowSums(occupancy, after, q.inner)
			sent[none] = addRows(sent[none], after[:q.inner], q.inner)
		}
	}
	laws.Occupancy = append(laws.Occupancy, lawOf(occupancy, 1, 1, laws.err))
	for i, f := range q.flows {
		if f.Fresh && f.Source.Rate() > 0 {
			if err := laws.follow(j, q, i, found[i]); err != nil {
				return nil, err
			}
		}
	}
	return sent, q.budget.Spend(0)
}

// follow takes a typical packet of q's i-th flow along its path. state is the
// joint law of the sum of its waits so far and of the queues still to come.
func (laws *Laws) follow(j int, q *lineQueue, i int, state []float64) error {
	f := q.flows[i]
	rate, peak := f.Source.Rate(), f.Source.Peak()
	wait := make([]float64, q.rows)
	addRowSums(wait, state, q.inner)
	laws.Wait[j][f.ID] = lawOf(wait, rate, peak, laws.err)
	for q.turns[0][i].sends != none {
		j, q = j+1, q.next
		i = slices.IndexFunc(q.flows, func(other Flow) bool { return other.ID == f.ID })
		if err := q.budget.Spend(float64(len(state)) * q.turnsWork(q.turns[0][:i])); err != nil {
			return err
		}
		part, sums := q.rows*q.inner, len(state)/q.block()
		later, wait := make([]float64, sums*q.inner+part), make([]float64, q.rows)
		for sum := range sums {
			for phase, turns := range q.turns {
				ahead := q.take(state[sum*q.block()+phase*part:][:part], turns[:i], none, nil)
				floats.Add(later[sum*q.inner:][:part], ahead)
				addRowSums(wait, ahead, q.inner)
			}
		}
		state, laws.Wait[j][f.ID] = later, lawOf(wait, rate, peak, laws.err)
	}
	total := make([]float64, len(state)/q.inner)
	addRowSums(total, state, q.inner)
	laws.Total[f.ID] = lawOf(total, rate, peak, laws.err)
	return nil
}

// lawOf makes a law of masses that should sum to rate. They weigh the states of
// the chain by at most peak, which magnifies its error.
func lawOf(masses []float64, rate, peak float64, e law.Error) law.Law {
	e.Absolute = min(e.Absolute*peak/rate+math.Abs(1-floats.SumCompensated(masses)/rate), 1)
	return law.New(masses, e)
}
