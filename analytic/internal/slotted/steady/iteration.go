package steady

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// An iteration solves x = step(x) + (1 − Σx)·guess, the balance of a chain that
// starts again from the guess when it leaks out of the array. Plain steps take
// too long at high load, so it uses BiCGSTAB (van der Vorst, "Bi-CGSTAB: A Fast
// and Smoothly Converging Variant of Bi-CG for the Solution of Nonsymmetric
// Linear Systems").
type iteration struct {
	model    Model
	guess    []float64
	work     float64 // of a step
	steps    int
	patience int     // the rounds without progress after which a run gives up
	coarse   *coarse // nil if there is none
	z        []float64

	x, r, shadow, p, v, t []float64
	residual              float64 // the length of r

	// earlier is x at the last time that the residual had fallen by a stride, and
	// earliest the one before. Their distance from x shows how far it had to go.
	earlier, earliest checkpoint
}

type checkpoint struct {
	x        []float64
	residual float64
}

const stride = 30

func newIteration(m Model, guess []float64, work float64, patience int) *iteration {
	fresh := func() []float64 { return make([]float64, len(guess)) }
	return &iteration{
		model: m, guess: guess, work: work, patience: patience,
		x: slices.Clone(guess), r: fresh(), shadow: fresh(), p: fresh(), v: fresh(), t: fresh(),
		earlier: checkpoint{fresh(), math.Inf(1)}, earliest: checkpoint{fresh(), math.Inf(1)},
	}
}

func (it *iteration) step(dst, x []float64) {
	it.steps++
	it.model.Step(dst, x)
}

// corrected returns the preconditioner times r, in memory that the next call reuses.
func (it *iteration) corrected(r []float64) []float64 {
	if it.coarse == nil {
		return r
	}
	if it.z == nil {
		it.z = make([]float64, len(r))
	}
	it.coarse.correct(it.z, r)
	return it.z
}

// apply sets dst to the equation's operator times x.
func (it *iteration) apply(dst, x []float64) {
	it.step(dst, x)
	floats.SubTo(dst, x, dst)
	vec.AddScaled(dst, floats.Sum(x), it.guess)
}

// refresh replaces the residual, which drifts as it is updated, with the true one.
func (it *iteration) refresh() {
	it.model.Step(it.r, it.x)
	floats.Sub(it.r, it.x)
	vec.AddScaled(it.r, 1-floats.SumCompensated(it.x), it.guess)
	it.residual = length(it.r)
}

// leak returns the probability that a step loses.
func (it *iteration) leak() float64 {
	it.model.Step(it.t, it.x)
	return math.Abs(floats.SumCompensated(it.x) - floats.SumCompensated(it.t))
}

func length(x []float64) float64 { return math.Sqrt(floats.Dot(x, x)) }

// solve brings the residual down to the tolerance if it can, and returns an
// estimate of the probability that is still misplaced.
func (it *iteration) solve(b *budget.Budget, tolerance float64) (unsettled float64, err error) {
	it.refresh()
	it.mark()
	tolerance = min(tolerance, max(it.residual/(stride*stride), 2e-16))
	for idle := 0; err == nil && it.residual > tolerance; {
		before := it.earlier.residual
		err = it.run(b, tolerance)
		// Rounding may leave the true residual a little above the updated one.
		if it.refresh(); it.residual <= 30*tolerance {
			break
		}
		if it.coarse != nil {
			it.coarse = nil // it has stalled, as when steps are too long for the hats
		} else if it.earlier.residual == before {
			idle++
		}
		if !(it.residual < it.earlier.residual) {
			copy(it.x, it.earlier.x)
			it.refresh()
		}
		if idle == 2 && err == nil {
			err = ErrUnsettled
		}
	}
	if it.residual < 1e-15 && math.IsInf(it.earliest.residual, 1) {
		return 0, err // the start was the solution
	}
	// The error has fallen since the checkpoint, but may have fallen less than the residual.
	from := it.earliest
	if it.earlier.residual >= stride*it.residual {
		from = it.earlier
	}
	if math.IsInf(from.residual, 1) {
		return 1, err
	}
	return floats.Distance(it.x, from.x, 1) * min(10*it.residual/from.residual, 1), err
}

// mark keeps x as a checkpoint if it is a stride better than the last.
func (it *iteration) mark() bool {
	better := it.residual < it.earlier.residual/stride
	if better {
		it.earliest, it.earlier = it.earlier, checkpoint{it.earliest.x, it.residual}
		copy(it.earlier.x, it.x)
	}
	return better
}

// run improves x until the tolerance is met or the method breaks down.
func (it *iteration) run(b *budget.Budget, tolerance float64) error {
	copy(it.shadow, it.r)
	copy(it.p, it.r)
	rho := floats.Dot(it.r, it.r)
	patience := it.patience
	if it.coarse != nil {
		patience = 50
	}
	for round, marked := 0, 0; round < 2*marked+patience; round++ {
		if err := b.Spend(2 * it.work); err != nil {
			return err
		}
		p := it.corrected(it.p)
		it.apply(it.v, p)
		alpha := rho / floats.Dot(it.shadow, it.v)
		if math.IsNaN(alpha) || math.IsInf(alpha, 0) {
			break
		}
		vec.AddScaled(it.x, alpha, p)
		vec.AddScaled(it.r, -alpha, it.v)
		r := it.corrected(it.r)
		it.apply(it.t, r)
		omega := floats.Dot(it.t, it.r) / floats.Dot(it.t, it.t)
		if omega == 0 || math.IsNaN(omega) {
			break
		}
		vec.AddScaled(it.x, omega, r)
		vec.AddScaled(it.r, -omega, it.t)
		it.residual = length(it.r)
		if it.mark() {
			marked = round
		}
		next := floats.Dot(it.shadow, it.r)
		if !(it.residual > tolerance) || next == 0 {
			break
		}
		vec.AddScaled(it.p, -omega, it.v)
		floats.AddScaledTo(it.p, it.r, next/rho*alpha/omega, it.p)
		rho = next
	}
	return nil
}
