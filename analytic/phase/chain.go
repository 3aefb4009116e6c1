package phase

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A chain is the law's Markov chain, uniformized: it moves only at the ticks
// of a Poisson clock as fast as the fastest stage.
type chain struct {
	rate, slowest float64
	stages        []chainStage
}

type chainStage struct {
	enter, skip float64 // on reaching the stage
	leave, stay float64 // at a tick
}

func newChain(stages []Stage) chain {
	c := chain{slowest: math.Inf(1), stages: make([]chainStage, 0, len(stages))}
	for _, s := range stages {
		if s.P > 0 {
			c.rate, c.slowest = max(c.rate, s.Rate), min(c.slowest, s.Rate)
		}
	}
	for _, s := range stages {
		if s.P > 0 {
			c.stages = append(c.stages, chainStage{s.P, 1 - s.P, s.Rate / c.rate, (c.rate - s.Rate) / c.rate})
		}
	}
	return c
}

func (c chain) start() []float64 {
	state, passing := make([]float64, len(c.stages)), 1.0
	for i, s := range c.stages {
		state[i] = passing * s.enter
		passing *= s.skip
	}
	return state
}

// tick advances state. It returns the mass that was in it, and the mass that has left.
func (c chain) tick(state []float64) (inside, passing float64) {
	state = state[:len(c.stages)]
	for i := range c.stages {
		s, mass := &c.stages[i], state[i]
		inside += mass
		state[i] = mass*s.stay + passing*s.enter
		passing = passing*s.skip + mass*s.leave
	}
	return inside, passing
}

// A series follows a chain tick by tick, as far as it is asked to.
type series struct {
	chain chain
	state []float64
	terms []term // by the number of ticks so far
}

type term struct{ inside, leaving float64 }

func (s *series) reset(c chain, state []float64) {
	s.chain, s.state, s.terms = c, append(s.state[:0], state...), s.terms[:0]
}

func (s *series) extend(k int) {
	for len(s.terms) <= k {
		// A first stage never refills, and once its mass is subnormal it is slow.
		for len(s.chain.stages) > 0 && s.state[len(s.state)-len(s.chain.stages)] < 1e-290 {
			s.chain.stages = s.chain.stages[1:]
		}
		inside, leaving := s.chain.tick(s.state[len(s.state)-len(s.chain.stages):])
		s.terms = append(s.terms, term{inside, leaving})
	}
}

// at averages the terms over a Poisson number of ticks. It sums outward from
// the mode until the rest, whose terms are at most 1, cannot matter.
func (s *series) at(ticks float64) point {
	const negligible = 1e-17
	mode := int(ticks)
	s.extend(mode)
	var total, inside, leaving float64
	for k, weight := mode, 1.0; k >= 0 && weight > negligible*leaving+1e-300; k-- {
		total += weight
		inside += weight * s.terms[k].inside
		leaving += weight * s.terms[k].leaving
		weight *= float64(k) / ticks
	}
	for k, weight := mode+1, ticks/float64(mode+1); weight > negligible*total || weight*s.terms[k-1].inside > negligible*leaving+1e-300; k++ {
		s.extend(k)
		total += weight
		inside += weight * s.terms[k].inside
		leaving += weight * s.terms[k].leaving
		weight *= ticks / float64(k+1)
	}
	return point{survival: inside / total, density: s.chain.rate * leaving / total}
}

// squares holds the chain's transition matrices over 1, 2, 4, ... mean ticks,
// so that a long time costs only its logarithm.
type squares struct {
	chain  chain
	levels []matrix // those past its length are spare
}

// A matrix is upper triangular, and stands for its rows times exp(logScale).
type matrix struct {
	rows     [][]float64 // row i starts at the diagonal
	cells    []float64
	logScale float64
}

// blank returns a matrix of zeros for the next level, in spare memory if there is any.
func (s *squares) blank() matrix {
	s.levels = slices.Grow(s.levels, 1)
	n, spare := len(s.chain.stages), s.levels[:len(s.levels)+1][len(s.levels)]
	m := matrix{rows: spare.rows[:0], cells: append(spare.cells[:0], make([]float64, n*(n+1)/2)...)}
	for cells := m.cells; n > 0; n-- {
		m.rows, cells = append(m.rows, cells[:n]), cells[n:]
	}
	return m
}

// addProduct adds state·m to sum. Both hold only the last stages, the same number.
func (m matrix) addProduct(sum, state []float64) {
	for i, row := range m.rows[len(m.rows)-len(state):] {
		if state[i] != 0 {
			floats.AddScaled(sum[i:], state[i], row)
		}
	}
}

// advance returns the state after a whole number of mean ticks, over exp(logScale).
func (s *squares) advance(start []float64, ticks float64) (state []float64, logScale float64) {
	state, next := slices.Clone(start), make([]float64, len(start))
	for ticks >= 1 {
		level := math.Ilogb(ticks)
		ticks -= math.Ldexp(1, level)
		m := s.level(level)
		clear(next)
		m.addProduct(next, state)
		mass := floats.Sum(next)
		if !(mass > 1e-300) {
			return make([]float64, len(start)), 0
		}
		floats.ScaleTo(state, 1/mass, next)
		logScale += m.logScale + math.Log(mass)
	}
	return state, logScale
}

func (s *squares) level(k int) matrix {
	if len(s.levels) == 0 {
		first := s.chain.meanTick(s.blank())
		s.levels = append(s.levels, first)
	}
	for len(s.levels) <= k {
		next := s.square()
		s.levels = append(s.levels, next)
	}
	return s.levels[k]
}

func (c chain) meanTick(m matrix) matrix {
	const terms = 24 // 1/24! is 2e-24
	buffer := make([]float64, len(c.stages))
	for i, row := range m.rows {
		rest, state := chain{stages: c.stages[i:]}, buffer[i:]
		clear(state)
		state[0] = 1
		for k, weight := 1, 1/math.E; k <= terms; k++ {
			floats.AddScaled(row, weight, state)
			rest.tick(state)
			weight /= float64(k)
		}
	}
	return m
}

// square doubles the last level. Taking the diagonal from its closed form keeps
// rounding errors from doubling too (Al-Mohy and Higham, "A New Scaling and
// Squaring Algorithm for the Matrix Exponential").
func (s *squares) square() matrix {
	last, m := s.levels[len(s.levels)-1], s.blank()
	for i, row := range m.rows {
		last.addProduct(row, last.rows[i])
	}
	largest := max(1e-300, floats.Max(m.cells))
	m.logScale = 2*last.logScale + math.Log(largest)
	floats.Scale(1/largest, m.cells)
	for i, row := range m.rows {
		// The cap acts only where rounding has swamped an enormous logScale.
		row[0] = min(2, math.Exp(-math.Ldexp(s.chain.stages[i].leave, len(s.levels))-m.logScale))
	}
	return m
}
