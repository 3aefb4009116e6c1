package scenarios

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Batch gives the number of packets that a flow brings in each slot. It is
// an [IID] law, a [Markov] or [OnOff] source, or a [CountTrace].
type Batch interface {
	// Rate returns the mean number of packets per slot.
	Rate() float64
	isBatch()
}

// An IID batch is drawn afresh in every slot.
type IID interface {
	Batch
	// Probabilities returns P(0), P(1), ... in a new slice. An unbounded law
	// ends where less than 1e-30 remains.
	Probabilities() []float64
}

const negligibleTail = 1e-30

// PMF is a table of probabilities, from 0 packets up.
type PMF struct{ P []float64 }

// Bernoulli brings Size packets with probability P. A Size of zero means 1.
type Bernoulli struct {
	P    float64
	Size int
}

// Binomial brings each of N packets with probability P.
type Binomial struct {
	N int
	P float64
}

// Poisson is the Poisson law.
type Poisson struct{ Mean float64 }

// Geometric has P(k) = (1−Ratio)·Ratioᵏ. A positive Max takes all the mass
// at and beyond it.
type Geometric struct {
	Ratio float64
	Max   int
}

func (PMF) isBatch()       {}
func (Bernoulli) isBatch() {}
func (Binomial) isBatch()  {}
func (Poisson) isBatch()   {}
func (Geometric) isBatch() {}

// Rate implements [Batch].
func (b PMF) Rate() float64 {
	mean := 0.0
	for k, p := range b.P {
		mean += float64(k) * p
	}
	return mean
}

// Rate implements [Batch].
func (b Bernoulli) Rate() float64 { return b.P * float64(max(b.Size, 1)) }

// Rate implements [Batch].
func (b Binomial) Rate() float64 { return b.P * float64(b.N) }

// Rate implements [Batch].
func (b Poisson) Rate() float64 { return b.Mean }

// Rate implements [Batch].
func (b Geometric) Rate() float64 {
	mean := b.Ratio / (1 - b.Ratio)
	if b.Max > 0 {
		mean *= 1 - math.Pow(b.Ratio, float64(b.Max))
	}
	return mean
}

// Probabilities implements [IID].
func (b PMF) Probabilities() []float64 { return slices.Clone(b.P) }

// Probabilities implements [IID].
func (b Bernoulli) Probabilities() []float64 {
	p := make([]float64, max(b.Size, 1)+1)
	p[0], p[len(p)-1] = 1-b.P, b.P
	return p
}

// Probabilities implements [IID].
func (b Binomial) Probabilities() []float64 {
	p := make([]float64, b.N+1)
	if b.P == 0 || b.P == 1 || b.N == 0 {
		p[int(b.P)*b.N] = 1
		return p
	}
	law := distuv.Binomial{N: float64(b.N), P: b.P}
	for k := range p {
		p[k] = law.Prob(float64(k))
	}
	return p
}

// Probabilities implements [IID].
func (b Poisson) Probabilities() []float64 {
	if b.Mean == 0 {
		return []float64{1}
	}
	law := distuv.Poisson{Lambda: b.Mean}
	var p []float64
	for k := 0.0; k <= 2*b.Mean+1 || p[len(p)-1] > negligibleTail; k++ {
		p = append(p, law.Prob(k))
	}
	return p
}

// Probabilities implements [IID].
func (b Geometric) Probabilities() []float64 {
	var p []float64
	tail := 1.0
	for tail > negligibleTail && (b.Max == 0 || len(p) < b.Max) {
		p = append(p, tail*(1-b.Ratio))
		tail *= b.Ratio
	}
	return append(p, tail)
}
