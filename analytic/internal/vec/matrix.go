package vec

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A matrix here is square, of order m, and stored by rows. The eliminations
// are those of Grassmann, Taksar and Heyman, "Regenerative Analysis and Steady
// State Distributions for Markov Chains": a pivot is the sum of the ways out of
// a state, so nothing is subtracted and small probabilities keep their digits.

// AddProduct adds a·b to dst.
func AddProduct(dst, a, b []float64, m int) {
	for i := 0; i < m*m; i += m {
		Gather(dst[i:i+m], b, 0, a[i:i+m], m)
	}
}

// Visits returns (I − stay)⁻¹, the mean number of visits to each state of a
// chain that ends from state i with probability leave[i]. It reports false if
// the chain may never end.
func Visits(stay, leave []float64) ([]float64, bool) {
	m := len(leave)
	stay, leave = slices.Clone(stay), slices.Clone(leave)
	visits, pivots := make([]float64, m*m), make([]float64, m)
	for k := range m {
		visits[k*m+k]++
		later := stay[k*m+k+1 : (k+1)*m]
		if pivots[k] = leave[k] + floats.Sum(later); pivots[k] < Tiny {
			return nil, false
		}
		for i := k + 1; i < m; i++ {
			if via := stay[i*m+k] / pivots[k]; via > 0 {
				AddScaled(stay[i*m+k+1:(i+1)*m], via, later)
				AddScaled(visits[i*m:][:m], via, visits[k*m:][:m])
				leave[i] += via * leave[k]
			}
		}
	}
	for k := m - 1; k >= 0; k-- {
		Gather(visits[k*m:][:m], visits, (k+1)*m, stay[k*m+k+1:(k+1)*m], m)
		floats.Scale(1/pivots[k], visits[k*m:][:m])
	}
	return visits, true
}

// Stationary returns the stationary law of a chain with one closed class.
func Stationary(moves []float64, m int) []float64 {
	p := slices.Clone(moves)
	first := m - 1 // the states before the first recurrent one keep a share of 0
	for ; first > 0; first-- {
		earlier := p[first*m:][:first]
		leave := floats.Sum(earlier)
		if leave < Tiny {
			break
		}
		for i := range first {
			p[i*m+first] /= leave
			AddScaled(p[i*m:][:first], p[i*m+first], earlier)
		}
	}
	share := make([]float64, m)
	share[first] = 1
	for k := first + 1; k < m; k++ {
		for i := range k {
			share[k] += share[i] * p[i*m+k]
		}
		Normalize(share)
	}
	return share
}

// Normalize scales x to sum to 1, unless it sums to 0. It returns the old sum.
func Normalize(x []float64) float64 {
	sum := floats.SumCompensated(x)
	if sum != 0 {
		floats.Scale(1/sum, x)
	}
	return sum
}

// Flush sets to 0 whatever in x is smaller than Tiny.
func Flush(x []float64) {
	for i, v := range x {
		if v < Tiny && v > -Tiny {
			x[i] = 0
		}
	}
}

// Accumulate adds w·src to sum, which grows to hold it.
func Accumulate(sum []float64, w float64, src []float64) []float64 {
	if len(sum) < len(src) {
		sum = append(sum, make([]float64, len(src)-len(sum))...)
	}
	AddScaled(sum[:len(src)], w, src)
	return sum
}

// Above returns, for each k, the sum of x beyond index k. The last, which is 0, is left off.
func Above(x []float64) []float64 {
	above := make([]float64, max(len(x)-1, 0))
	sum := 0.0
	for k := len(above); k > 0; k-- {
		sum += x[k]
		above[k-1] = sum
	}
	return above
}

// Trim returns x without a tail that holds at most the given share of its sum.
func Trim(x []float64, share float64) []float64 {
	spare := share * floats.Sum(x)
	for len(x) > 1 && x[len(x)-1] <= spare {
		spare -= x[len(x)-1]
		x = x[:len(x)-1]
	}
	return x
}
