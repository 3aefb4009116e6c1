package steady

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
)

// A grid is the array for one choice of the cut.
type grid struct {
	Needs
	axes []axis
	cut  float64
}

type axis struct {
	Axis
	levels, pad int
	decay       float64 // the ratio of successive probabilities in the tail
}

// safety is the factor by which an error may exceed the residual times the relaxation time.
const safety = 4

func newGrid(axes []Axis, needs Needs, cut float64) *grid {
	g := &grid{Needs: needs, cut: cut}
	for j, a := range axes {
		levels := min(max(a.Guess.Reach(cut), float64(needs.Jumps[j]))+2, 1e9)
		steps := max(a.Guess.Reach(1e-14)-a.Guess.Reach(1e-4), 5)
		g.axes = append(g.axes, axis{Axis: a, levels: int(levels), decay: math.Pow(1e-10, 1/min(steps, 1e9))})
	}
	g.axes[len(axes)-1].pad = needs.Pad
	return g
}

// extent is the number of phases and levels together.
func (a axis) extent() int { return len(a.Share) * (a.levels + a.pad) }

// rate returns how fast a wave of frequency omega dies away in the walk with
// steps of ±1 that has the axis's slack and decay.
func (a axis) rate(omega float64) float64 {
	return a.Slack / (1 - a.decay) * (1 + a.decay - 2*math.Sqrt(a.decay)*math.Cos(omega))
}

func (g *grid) extents() []int {
	levels := make([]int, len(g.axes))
	for j, a := range g.axes {
		levels[j] = a.levels + a.pad
	}
	return levels
}

// states is a float64 because a grid that is only planned may be vast.
func (g *grid) states() float64 {
	states := 1.0
	for _, a := range g.axes {
		states *= float64(a.extent())
	}
	return states
}

// relaxation returns the steps in which the chain forgets where it started.
func (g *grid) relaxation() float64 {
	steps := 0.0
	for _, a := range g.axes {
		steps += 1/a.rate(0) + a.Memory
	}
	return steps
}

// tolerance is the residual at which iteration leaves less error than the cut.
func (g *grid) tolerance() float64 {
	return max(math.Pow(g.cut, 2.0/3)/(safety*g.relaxation()), 2e-14)
}

// sweeps returns the number of steps that the iteration is expected to take.
func (g *grid) sweeps() float64 {
	slowest := 1.0
	for _, a := range g.axes {
		slowest = max(slowest, a.Memory, cutoff/a.rate(math.Pi*float64(a.waves())/float64(a.levels)))
	}
	return -2 * math.Log(g.tolerance()) * math.Sqrt(slowest)
}

// sweepWork is the work of one step with its share of the iteration around it.
func (g *grid) sweepWork() float64 {
	waves := g.axes[len(g.axes)-1].waves()
	return 10*budget.Call + g.states()*(g.Work+3*float64(waves)+10*budget.Scalar)
}

// product returns the array whose value is the product over the axes of at(axis, phase, level).
func (g *grid) product(at func(a axis) func(phase, level int) float64) []float64 {
	all := []float64{1}
	for _, a := range g.axes {
		factor, rows, value := make([]float64, a.extent()), a.levels+a.pad, at(a)
		for phase := range a.Share {
			for level := range a.levels {
				factor[phase*rows+level] = value(phase, level)
			}
		}
		next := make([]float64, len(all)*len(factor))
		for i, p := range all {
			floats.ScaleTo(next[i*len(factor):][:len(factor)], p, factor)
		}
		all = next
	}
	return all
}

// marginal returns the law of the level on axis j.
func (g *grid) marginal(j int, masses []float64) []float64 {
	inner := 1
	for _, a := range g.axes[j+1:] {
		inner *= a.extent()
	}
	marginal := make([]float64, g.axes[j].levels+g.axes[j].pad)
	for row := range len(masses) / inner {
		marginal[row%len(marginal)] += floats.Sum(masses[row*inner:][:inner])
	}
	return marginal
}
