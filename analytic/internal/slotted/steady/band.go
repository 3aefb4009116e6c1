package steady

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// A band is a matrix of order n whose entries lie within width of the diagonal.
// gonum factors such matrices only if they are symmetric.
type band struct {
	n, width int
	entries  []float64
}

func newBand(n, width int) band {
	width = min(width, n-1)
	return band{n, width, make([]float64, n*(2*width+1))}
}

// row returns the entries of row i from column from up to column to.
func (m band) row(i, from, to int) []float64 {
	start := 2*i*m.width + m.width
	return m.entries[start+from : start+to]
}

func (m band) at(i, j int) *float64 { return &m.row(i, j, j+1)[0] }

// factor replaces m with its LU factors, without pivoting. It reports false if it meets a zero pivot.
func (m band) factor(b *budget.Budget) (bool, error) {
	for k := range m.n {
		end, pivot := min(k+m.width+1, m.n), *m.at(k, k)
		if err := b.Spend(float64(4 * m.width * (m.width + 5*budget.Scalar))); err != nil || !(math.Abs(pivot) > vec.Tiny) {
			return false, err
		}
		for i := k + 1; i < end; i++ {
			if factor := m.at(i, k); math.Abs(*factor) > 1e-30 {
				*factor /= pivot
				vec.AddScaled(m.row(i, k+1, end), -*factor, m.row(k, k+1, end))
			}
		}
	}
	return true, nil
}

// solve replaces x with the solution for the right-hand side x. m must be factored.
func (m band) solve(x []float64) {
	for i := range m.n {
		from := max(i-m.width, 0)
		x[i] -= floats.Dot(m.row(i, from, i), x[from:i])
	}
	for i := m.n - 1; i >= 0; i-- {
		end := min(i+m.width+1, m.n)
		x[i] = (x[i] - floats.Dot(m.row(i, i+1, end), x[i+1:end])) / *m.at(i, i)
	}
}
