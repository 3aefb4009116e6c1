package steady

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// A step barely changes a long wave in the array, which is what makes iteration
// slow at high load. waves is the preconditioner that removes them as if each
// backlog were an independent walk with steps of ±1, whose waves are known.
type waves struct {
	axes []basis
	gain []float64 // by combination of waves: one over the rate at which it dies away
}

// A basis is the longest waves of one axis.
type basis struct {
	count, extent int
	byWave        []float64 // count rows of extent
	byPlace       []float64 // its transpose
	reduced       []float64 // the array with this axis and the later ones in waves
}

const (
	cutoff    = 0.3 // the rate from which plain steps damp a wave well enough
	mostWaves = 160
)

func (a axis) waves() int {
	count := 1
	for count < min(a.levels, mostWaves) && a.rate(math.Pi*float64(count)/float64(a.levels)) < cutoff {
		count++
	}
	return count
}

func newWaves(g *grid) *waves {
	w := &waves{gain: []float64{0}}
	for _, a := range g.axes {
		b := newBasis(a)
		rates := make([]float64, 0, len(w.gain)*b.count)
		for _, rate := range w.gain {
			rates = append(rates, rate)
			for k := 1; k < b.count; k++ {
				rates = append(rates, rate+a.rate(math.Pi*float64(k)/float64(a.levels)))
			}
		}
		w.axes, w.gain = append(w.axes, b), rates
	}
	for i := 1; i < len(w.gain); i++ {
		w.gain[i] = max(1/w.gain[i]-1/cutoff, 0)
	}
	size := int(g.states())
	for j := len(w.axes) - 1; j >= 0; j-- {
		size = size / w.axes[j].extent * w.axes[j].count
		w.axes[j].reduced = make([]float64, size)
	}
	return w
}

func newBasis(a axis) basis {
	b := basis{count: a.waves(), extent: a.extent()}
	b.byWave, b.byPlace = make([]float64, b.count*b.extent), make([]float64, b.count*b.extent)
	root, shape := math.Sqrt(a.decay), make([]float64, a.levels)
	for k := range b.count {
		omega := math.Pi * float64(k) / float64(a.levels)
		for level := range shape {
			v := float64(level)
			if k == 0 {
				shape[level] = math.Pow(root, v)
			} else {
				shape[level] = root*math.Sin(omega*(v+1)) - math.Sin(omega*v)
			}
		}
		floats.Scale(1/length(shape), shape)
		for phase, share := range a.Share {
			floats.ScaleTo(b.byWave[k*b.extent+phase*(a.levels+a.pad):][:a.levels], math.Sqrt(share), shape)
		}
	}
	for i, v := range b.byWave {
		b.byPlace[i%b.extent*b.count+i/b.extent] = v
	}
	return b
}

// correct sets dst to the change in the unknown that would about remove the residual r.
func (w *waves) correct(dst, r []float64) {
	from, inner := r, 1
	for j := len(w.axes) - 1; j >= 0; j-- {
		b := &w.axes[j]
		clear(b.reduced)
		transform(b.reduced, from, b.byWave, b.byPlace, b.extent, inner)
		from, inner = b.reduced, inner*b.count
	}
	floats.Mul(from, w.gain)
	copy(dst, r)
	for j, b := range w.axes {
		to := dst
		if j+1 < len(w.axes) {
			to = w.axes[j+1].reduced
			clear(to)
		}
		inner /= b.count
		transform(to, b.reduced, b.byPlace, b.byWave, b.count, inner)
	}
}

// transform adds to dst the product of a matrix and one axis of src. The axis
// has n places, inner numbers apart, and the matrix has rows of n.
func transform(dst, src, matrix, transpose []float64, n, inner int) {
	m := len(matrix) / n
	for block := range len(src) / (n * inner) {
		to, from := dst[block*m*inner:][:m*inner], src[block*n*inner:][:n*inner]
		if inner == 1 {
			vec.Gather(to, transpose, 0, from, m)
			continue
		}
		for i := range m {
			vec.Gather(to[i*inner:][:inner], from, 0, matrix[i*n:][:n], inner)
		}
	}
}
