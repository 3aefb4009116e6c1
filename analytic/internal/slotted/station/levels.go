package station

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
	"github.com/sojourn/sojourn/analytic/internal/slotted/traffic"
	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// A ladder finds the matrices of Ramaswami's recursion ("A Stable Recursion for
// the Steady State Vector in Markov Chains of M/G/1 Type") for the chain of the
// work left over and the phase. The work falls by at most 1 in a slot, so the
// chain can be watched only while it is at or below a level, one level after
// another from the top.
type ladder struct {
	budget  *budget.Budget
	m       int
	arrive  []float64 // matrix n: n packets arrive and the phase moves
	quiet   []float64 // by phase: no packet arrives
	enter   []float64 // matrix g: from g levels below, the next visit is to this level
	visits  []float64 // (I − enter₀)⁻¹: visits to this level before the one below
	descend []float64 // the phase in which the level below is first reached
	width   int       // the matrices in enter
	// rare is the least share of a row that matters. Where the phase seldom
	// moves, the small entries decide how long it stays, and need all their digits.
	rare float64
}

func newLadder(b *budget.Budget, s *traffic.Source, ceiling int) (*ladder, error) {
	m, width := s.Phases(), max(min(s.Largest(), ceiling), 1)
	if err := b.Spend((budget.Kept/10*float64(width) + 4*float64(m)) * float64(m*m)); err != nil {
		return nil, err
	}
	l := &ladder{
		budget: b, m: m, width: width, rare: 1 / s.Memory(), quiet: make([]float64, m),
		arrive: make([]float64, (width+1)*m*m), enter: make([]float64, width*m*m),
	}
	for i, batch := range s.Batch {
		l.quiet[i] = batch[0]
		for n, p := range batch {
			vec.AddScaled(l.matrix(l.arrive, min(n, width))[i*m:][:m], p, s.Moves[i*m:][:m])
		}
	}
	// At the top, a jump that would go higher ends there.
	for g := width - 1; g >= 0; g-- {
		copy(l.matrix(l.enter, g), l.matrix(l.arrive, g+1))
		if g+1 < width {
			floats.Add(l.matrix(l.enter, g), l.matrix(l.enter, g+1))
		}
	}
	return l, nil
}

func (l *ladder) matrix(all []float64, i int) []float64 { return all[i*l.m*l.m:][:l.m*l.m] }

// canDescend sets visits and descend, unless the chain may stay at this level or above for ever.
func (l *ladder) canDescend() bool {
	visits, ok := vec.Visits(l.matrix(l.enter, 0), l.quiet)
	if ok {
		l.visits, l.descend = visits, make([]float64, l.m*l.m)
		vec.AddProduct(l.descend, visits, l.matrix(l.arrive, 0), l.m)
		vec.Flush(l.descend)
		for row := range slices.Chunk(l.descend, l.m) {
			vec.Normalize(row)
		}
	}
	return ok
}

// lower moves one level down and returns the largest relative change. With
// eager set it uses each new matrix at once, which has the same fixed point.
func (l *ladder) lower(eager bool) (change float64, err error) {
	if err := l.budget.Spend(l.stepWork()); err != nil {
		return 0, err
	}
	next := make([]float64, l.m*l.m)
	for i := range l.width {
		g := i
		if eager {
			g = l.width - 1 - i
		}
		copy(next, l.matrix(l.arrive, g+1))
		if g+1 < l.width {
			vec.AddProduct(next, l.matrix(l.enter, g+1), l.descend, l.m)
		}
		vec.Flush(next)
		old := l.matrix(l.enter, g)
		for row := 0; row < len(next); row += l.m {
			least := max(l.rare*floats.Sum(next[row:][:l.m]), vec.Tiny)
			for i := row; i < row+l.m; i++ {
				change = max(change, math.Abs(next[i]-old[i])/(next[i]+least))
			}
		}
		copy(old, next)
	}
	return change, nil
}

func (l *ladder) stepWork() float64 {
	m := float64(l.m)
	return 4*budget.Call + float64(l.width+3)*m*(m*(m+6*budget.Scalar)+30*budget.Scalar)
}

// settled is the change below which one more level makes no difference but rounding.
func (l *ladder) settled() float64 { return 4e-16 * math.Sqrt(float64(l.m*l.width)) }

// A rung gives the law at a level from those below it: for each phase, the
// weights of the levels below, the lowest first.
type rung [][]float64

func (l *ladder) rung() rung {
	r, product := make(rung, l.m), make([]float64, l.m*l.m)
	for g := l.width - 1; g > 0; g-- {
		clear(product)
		vec.AddProduct(product, l.matrix(l.enter, g), l.visits, l.m)
		vec.Flush(product)
		for at, p := range product {
			r[at%l.m] = append(r[at%l.m], p)
		}
	}
	return r
}

// climb appends the next level to work.
func (r rung) climb(work []float64) []float64 {
	below := work[max(len(work)-len(r[0]), 0):]
	for _, weights := range r {
		work = append(work, floats.Dot(below, weights[len(weights)-len(below):]))
	}
	vec.Flush(work[len(work)-len(r):])
	return work
}

func (r rung) work() float64 { return float64(len(r) * (3*len(r[0]) + budget.Kept/5)) }

// floor returns the law of the phase at a level that the chain cannot go below.
func (l *ladder) floor() []float64 {
	moves := slices.Clone(l.matrix(l.enter, 0))
	floats.Add(moves, l.matrix(l.arrive, 0))
	return vec.Stationary(moves, l.m)
}

var errNeverEmpties = errors.New("the queue keeps whatever backlog it starts with, so there is no single steady state")
