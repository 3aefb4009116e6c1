package steady

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// A system is the equation x = step(x) + (1 − Σx)·guess: the balance of a chain
// that starts again from the guess when it leaks out of the array.
//
// The unknown is x over the square root of a product of geometric laws. That
// makes the operator nearly symmetric, and the residual a measure of the tails
// as well as of the bulk.
type system struct {
	model         Model
	work          float64
	scale, invert []float64 // both 0 in the padding
	floor         float64   // the least scale
	guess         []float64
	waves         *waves
	before, after []float64
}

func newSystem(g *grid, m Model) *system {
	s := &system{model: m, work: g.sweepWork(), waves: newWaves(g)}
	s.scale = g.product(func(a axis) func(phase, level int) float64 {
		return func(phase, level int) float64 {
			return math.Sqrt(max(a.Share[phase], 1e-30) * (1 - a.decay) * math.Pow(a.decay, float64(level)))
		}
	})
	s.guess = g.product(func(a axis) func(phase, level int) float64 {
		occupancy := a.Guess.Masses(a.levels + 1)
		occupancy[1] += occupancy[0]
		return func(phase, level int) float64 { return a.Share[phase] * occupancy[level+1] }
	})
	vec.Normalize(s.guess)
	// Backlogs may be long together, so the far corners are not weighed as a product would have them.
	s.floor = floats.Max(s.scale) * math.Sqrt(g.cut)
	s.invert = make([]float64, len(s.scale))
	for i, scale := range s.scale {
		if scale > 0 {
			s.scale[i] = max(scale, s.floor)
			s.invert[i] = 1 / s.scale[i]
		}
	}
	floats.Mul(s.guess, s.invert)
	vec.Flush(s.guess)
	s.before, s.after = make([]float64, len(s.scale)), make([]float64, len(s.scale))
	return s
}

func (s *system) clearPadding(x []float64) {
	for i, scale := range s.scale {
		if scale == 0 {
			x[i] = 0
		}
	}
}

// apply sets dst to the system's operator times y.
func (s *system) apply(dst, y []float64) {
	floats.MulTo(s.before, y, s.scale)
	s.model.Step(s.after, s.before)
	total := floats.Sum(s.before)
	after, invert, guess := s.after[:len(y)], s.invert[:len(y)], s.guess[:len(y)]
	for i := range dst[:len(y)] {
		dst[i] = y[i] - after[i]*invert[i] + total*guess[i]
	}
}

// solve returns the best solution found and the length of its residual, even with an error.
func (s *system) solve(b *budget.Budget, tolerance float64) (x []float64, residual float64, err error) {
	y, best := slices.Clone(s.guess), slices.Clone(s.guess)
	it := newIteration(len(y))
	residual = math.Inf(1)
	for idle := 0; ; {
		s.apply(it.r, y)
		floats.SubTo(it.r, s.guess, it.r)
		now := length(it.r)
		if idle++; now < residual/2 {
			idle = 0
		}
		if now < residual {
			residual = now
			copy(best, y)
		}
		// Rounding may stop the residual a little short of the tolerance.
		if err != nil || residual <= tolerance || idle > 0 && residual <= 100*tolerance {
			break
		}
		if idle > 3 || math.IsNaN(now) {
			err = ErrUnsettled
			break
		}
		err = it.run(b, s, y, tolerance/2)
		if b.Stopped() {
			break
		}
	}
	floats.Mul(best, s.scale)
	return best, residual, err
}

func length(x []float64) float64 { return math.Sqrt(floats.Dot(x, x)) }

// An iteration holds the vectors of BiCGSTAB (van der Vorst, "Bi-CGSTAB: A Fast
// and Smoothly Converging Variant of Bi-CG for the Solution of Nonsymmetric
// Linear Systems"), preconditioned from the right.
type iteration struct{ r, shadow, p, v, t, z []float64 }

func newIteration(n int) *iteration {
	fresh := func() []float64 { return make([]float64, n) }
	return &iteration{fresh(), fresh(), fresh(), fresh(), fresh(), fresh()}
}

// run improves y, whose residual is it.r, until the tolerance is met or the method stalls.
func (it *iteration) run(b *budget.Budget, s *system, y []float64, tolerance float64) error {
	copy(it.shadow, it.r)
	copy(it.p, it.r)
	rho := floats.Dot(it.r, it.r)
	least, leastAt := math.Sqrt(rho), 0
	for round := 0; round < 200+2*leastAt; round++ {
		if err := b.Spend(2 * s.work); err != nil {
			return err
		}
		s.waves.correct(it.z, it.p)
		s.apply(it.v, it.z)
		alpha := rho / floats.Dot(it.shadow, it.v)
		if math.IsNaN(alpha) || math.IsInf(alpha, 0) {
			break
		}
		vec.AddScaled(y, alpha, it.z)
		vec.AddScaled(it.r, -alpha, it.v)
		halfway := length(it.r)
		if halfway <= tolerance {
			break
		}
		s.waves.correct(it.z, it.r)
		s.apply(it.t, it.z)
		// A step kept from being too short spares the method its stalls on complex eigenvalues.
		along, size := floats.Dot(it.t, it.r), length(it.t)
		omega := math.Copysign(max(math.Abs(along)/size, 0.7*halfway), along) / size
		vec.AddScaled(y, omega, it.z)
		vec.AddScaled(it.r, -omega, it.t)
		now := length(it.r)
		if now < least {
			least, leastAt = now, round
		}
		next := floats.Dot(it.shadow, it.r)
		if !(now > tolerance) || next == 0 {
			break
		}
		vec.AddScaled(it.p, -omega, it.v)
		floats.AddScaledTo(it.p, it.r, next/rho*alpha/omega, it.p)
		rho = next
	}
	return nil
}
