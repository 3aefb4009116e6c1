// Package steady finds the stationary law of a Markov chain on the backlogs of
// several queues, given only how to advance an array of probabilities by one
// step. It chooses where to cut the backlogs off, and estimates its error.
package steady

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
	"github.com/sojourn/sojourn/analytic/internal/slotted/law"
	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// An Axis is what is known beforehand of one queue. None of it need be exact.
type Axis struct {
	Share  []float64 // the law of the phase of the sources that enter there
	Guess  law.Law   // of the occupancy, which is the backlog plus the packet in service
	Slack  float64   // the mean fall of a long backlog in one step
	Memory float64   // the steps that its sources take to forget their phase
}

// A Model is a chain. Its array has a phase and a level for each axis, and the
// first axis varies slowest. Whatever a step takes past the last level is lost.
type Model interface {
	// Trim leaves out the batches that are rarer than about cut.
	Trim(cut float64) Needs
	// Lay prepares for steps on an array with so many levels on each axis, the
	// padding of the last included.
	Lay(levels []int)
	// Step sets dst to src one step later.
	Step(dst, src []float64)
}

// Needs is what a trimmed model asks of its array.
type Needs struct {
	Jumps []int   // by axis: the largest batch
	Pad   int     // the levels at the end of the last axis that are always 0
	Work  float64 // of one step, for each state
}

// A Solution is a stationary law, in the array that the model was last laid for.
type Solution struct {
	Masses []float64
	Error  law.Error
	// Coarse says that the budget has cost it digits.
	Coarse bool

	grid *grid
	leak float64 // the probability that a step loses
	pace float64 // the steps that it took, as a multiple of [grid.sweeps]
}

// The probability beyond the last level is aimed at pilot in a first solution,
// and then as near to finest as the budget allows. From ample on,
// variances have four digits or more.
const pilot, ample, finest = 1e-6, 1e-10, 1e-14

// An error in probabilities up to precise needs no remark, and past useless a solution is not given.
const precise, useless = 1e-9, 1e-3

// ErrUnsettled is the error of an iteration that makes no more progress.
var ErrUnsettled = errors.New("the iteration does not settle")

// Fits returns nil if [Solve] would try the model.
func Fits(b *budget.Budget, axes []Axis, m Model) error {
	g := newGrid(guessed(axes), m, pilot)
	return b.Fits(g.states(), g.work())
}

// Solve finds the stationary law. A small array comes first. Its solution shows
// how long each axis must be and how fast the iteration goes, and is the start
// on the next array.
func Solve(b *budget.Budget, guesses []Axis, m Model) (*Solution, error) {
	if err := Fits(b, guesses, m); err != nil {
		return nil, err
	}
	axes := guessed(guesses)
	best, err := newGrid(axes, m, pilot).solve(b, m, nil)
	for err == nil && (best.grid.cut > finest || best.leaky()) {
		var g *grid
		if g, err = best.next(b, axes, m); err != nil {
			break
		}
		var now *Solution
		if now, err = g.solve(b, m, best); now.Error.Absolute < best.Error.Absolute || best.Error.Absolute > useless {
			best = now
		} else if err == nil {
			err = ErrUnsettled
		}
	}
	if b.Stopped() {
		return nil, b.Spend(0)
	}
	if !(best.Error.Absolute < useless) {
		return nil, cmp.Or(err, ErrUnsettled)
	}
	best.Coarse = best.Error.Absolute > precise && errors.As(err, new(budget.Exceeded))
	m.Trim(best.grid.cut)
	m.Lay(best.grid.extents())
	return best, nil
}

// leaky reports whether some axis has proved too short.
func (s *Solution) leaky() bool { return s.leak > 30*float64(len(s.grid.axes))*s.grid.cut }

// next returns the finest grid that fits the budget and would do better.
func (s *Solution) next(b *budget.Budget, axes []axis, m Model) (*grid, error) {
	s.stretch(axes)
	// Axes that were too short may still be, so they are tried again before the cut is lowered.
	cut, coarsest := finest, s.grid.cut/2
	if s.leaky() {
		cut, coarsest = s.grid.cut, min(s.leak/10, pilot)
	}
	for ; ; cut *= 3 {
		g := newGrid(axes, m, cut)
		fits := b.Fits
		if cut < ample && !s.leaky() {
			fits = b.Spares
		}
		if err := fits(g.states(), 1.4*s.pace*g.work()); err == nil || 3*cut > coarsest {
			return g, err
		}
	}
}

// stretch sets the length of each axis by the tail of the solution. If too much
// has leaked, no axis shrinks and some grow.
func (s *Solution) stretch(axes []axis) {
	leaky, grown := s.leaky(), false
	for j := range axes {
		a, stretch := &axes[j], axes[j].stretch
		// The last levels are thinned by the cut, so the tail is read below them.
		above := vec.Above(s.grid.marginal(j, s.Masses))
		high := 2 * (s.grid.axes[j].levels - 2) / 3
		for high > 0 && above[high] < 100*s.grid.cut {
			high--
		}
		if low := high / 2; high >= 4 && above[low] > above[high] {
			perLevel := math.Log(above[low]/above[high]) / float64(high-low)
			reach := float64(high+2) + math.Log(above[high]/finest)/perLevel
			stretch = min(reach/max(a.Guess.Reach(finest), 1), 8*a.stretch)
		}
		if leaky {
			stretch = max(stretch, a.stretch, 1)
		}
		grown, a.stretch = grown || stretch > 1.1*a.stretch, stretch
	}
	for j := 0; leaky && !grown && j < len(axes); j++ {
		axes[j].stretch *= 1.5
	}
}

// solve iterates on one grid, from an earlier solution if there is one. It gives
// what it has reached even with an error.
func (g *grid) solve(b *budget.Budget, m Model, earlier *Solution) (*Solution, error) {
	m.Trim(g.cut)
	m.Lay(g.extents())
	it := newIteration(m, g.guess(), g.sweepWork(), 200+int(20*math.Sqrt(g.relaxation())))
	if earlier != nil {
		clear(it.x)
		copyOverlap(it.x, g.axes, earlier.Masses, earlier.grid.axes)
	}
	expected, twoLevel := g.sweeps()
	if twoLevel {
		var err error
		if it.coarse, err = newCoarse(b, g, it); err != nil {
			return &Solution{grid: g, Error: law.Error{Absolute: 1}}, err
		}
	}
	unsettled, err := it.solve(b, g.tolerance())
	s := &Solution{Masses: it.x, grid: g, leak: it.leak(), pace: min(max(float64(it.steps)/expected, 0.5), 5)}
	s.Error = law.Error{Relative: 1e-13, Absolute: (s.leak+1e-15)*g.drain() + unsettled, Span: float64(slices.Max(g.Jumps))}
	return s, err
}
