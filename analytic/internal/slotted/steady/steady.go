// Package steady finds the stationary law of a Markov chain on the backlogs of
// several queues, given only how to advance an array of probabilities by one
// step. It chooses where to cut the backlogs off, and estimates its error.
package steady

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	// Coarse says that the budget made the array smaller than it could usefully be.
	Coarse bool
}

// The probability beyond the last level is aimed at finest, and the aim is
// raised, up to coarsest, until the work fits the budget.
const finest, coarsest = 1e-14, 1e-8

// useless is an error in probabilities past which a solution is not given.
const useless = 2e-4

// ErrUnsettled is the error of an iteration that makes no more progress.
var ErrUnsettled = errors.New("the iteration does not settle")

// Fits returns nil if [Solve] would try the model.
func Fits(b *budget.Budget, axes []Axis, m Model) error {
	_, err := plan(b, axes, m)
	return err
}

// plan returns the finest grid that fits the budget.
func plan(b *budget.Budget, axes []Axis, m Model) (*grid, error) {
	for cut := finest; ; cut *= 10 {
		g := newGrid(axes, m.Trim(cut), cut)
		err := b.Fits(g.states(), g.sweeps()*g.sweepWork())
		if err == nil || cut > coarsest/2 {
			return g, err
		}
	}
}

// Solve finds the stationary law. Where a guess proves too short, it corrects
// the guess and starts again.
func Solve(b *budget.Budget, axes []Axis, m Model) (*Solution, error) {
	axes = slices.Clone(axes)
	var best *Solution
	var bestGrid *grid
	var err error
	for {
		var g *grid
		if g, err = plan(b, axes, m); err != nil {
			break
		}
		m.Lay(g.extents())
		var now *Solution
		var leak float64
		now, leak, err = g.solve(b, m)
		if best == nil || now.doubt() < best.doubt() {
			best, bestGrid = now, g
		}
		if err != nil || leak < 30*float64(len(axes))*g.cut {
			break
		}
		g.lengthen(axes, now.Masses)
	}
	if best == nil || !(best.doubt() < useless) || b.Stopped() {
		if err == nil {
			err = budget.Exceeded{}
		}
		return nil, err
	}
	best.Coarse = bestGrid.cut > 1e3*finest || errors.As(err, new(budget.Exceeded))
	m.Trim(bestGrid.cut)
	m.Lay(bestGrid.extents())
	return best, nil
}

func (s *Solution) doubt() float64 { return s.Error.Absolute + s.Error.Root }

// solve iterates on one grid. leak is the probability that a step loses.
func (g *grid) solve(b *budget.Budget, m Model) (s *Solution, leak float64, err error) {
	sys := newSystem(g, m)
	masses, residual, err := sys.solve(b, g.tolerance())
	after := sys.after
	m.Step(after, masses)
	sys.clearPadding(after)
	leak = math.Abs(floats.SumCompensated(masses) - floats.SumCompensated(after))

	// A path that leaks out would have stayed high for the time it takes to drain.
	e := law.Error{Relative: 1e-13, Root: safety * g.relaxation() * residual, Span: float64(slices.Max(g.Jumps))}
	drain := g.relaxation()
	for _, a := range g.axes {
		drain += float64(a.levels) / a.Slack
		e.Decay = max(e.Decay, a.decay)
	}
	e.Absolute = (leak+1e-15)*drain + e.Root*sys.floor*math.Sqrt(g.states())
	return &Solution{Masses: masses, Error: e}, leak, err
}

// lengthen replaces the guesses that the solution on g has shown to be too short.
func (g *grid) lengthen(axes []Axis, masses []float64) {
	worst, excess := 0, 0.0
	measured := make([]law.Law, len(axes))
	for j, a := range g.axes {
		marginal := g.marginal(j, masses)
		// The last levels are thinned by the cut, so the tail is read below them.
		above, low, high := vec.Above(marginal), (a.levels-2)/3, max(2*(a.levels-2)/3, 1)
		if high >= len(above) || above[high] <= 0 || above[low] <= above[high] {
			continue
		}
		ratio := min(math.Pow(above[high]/above[low], 1/float64(high-low)), math.Pow(a.decay, 0.25))
		occupancy := slices.Concat([]float64{0}, marginal[:high+1])
		measured[j] = law.Geometric(occupancy, above[high]*(1-ratio), ratio, law.Error{})
		beyond := measured[j].Above(float64(a.levels - 2))
		if beyond > 3*g.cut {
			axes[j].Guess = measured[j]
		}
		if beyond > excess {
			worst, excess = j, beyond
		}
	}
	if excess > 30*g.cut {
		return
	}
	// The backlogs do not show where the leak is, as when it comes within a step.
	for j, a := range g.axes {
		if j == worst || excess <= 3*g.cut {
			ratio := math.Pow(g.cut, 1/(1.4*float64(a.levels)+2))
			axes[j].Guess = law.Geometric([]float64{1}, ratio, ratio, law.Error{})
		}
	}
}
