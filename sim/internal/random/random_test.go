package random

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// xoshiro256++ gives these words from the state 1, 2, 3, 4. The
// first is (1+4)·2²³ + 1.
func TestLanesAreXoshiro(t *testing.T) {
	want := []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205}
	for lane := range lanes {
		var s Stream
		for w := range s.state {
			s.state[w][lane] = uint64(w + 1)
		}
		got := make([]uint64, lanes*len(want))
		s.Fill(got)
		for i, word := range want {
			if got[lanes*i+lane] != word {
				t.Errorf("lane %d, word %d = %d, want %d", lane, i, got[lanes*i+lane], word)
			}
		}
	}
}

func TestOutputIgnoresCutsAndProcessor(t *testing.T) {
	s := New(1, 2, 3, 4)
	portable, want := s.state, make([]uint64, 1000)
	fillRoundsPortable(&portable, want)
	var got []uint64
	for size := 0; len(got) < len(want); size++ {
		block := make([]uint64, size%23)
		s.Fill(block)
		got = append(append(got, block...), s.Uint64())
	}
	if !slices.Equal(got[:len(want)], want) {
		t.Error("the stream cut into blocks differs from the portable one in one piece")
	}
}

// A correlation of 0.05 between streams whose keys differ by one would fail.
func TestNeighbouringStreamsAreUnrelated(t *testing.T) {
	const n = 20000
	var draws [][]float64
	for _, s := range []Stream{New(0, 0, 0, 0), New(1, 0, 0, 0), New(0, 1, 0, 0), New(0, 0, 1, 0), New(0, 0, 0, 1)} {
		x := make([]float64, n)
		for i := range x {
			x[i] = float64(s.Uint64())
		}
		for j, y := range draws {
			if r := stat.Correlation(x, y, nil); math.Abs(r) > 4/math.Sqrt(n) {
				t.Errorf("streams %d and %d have correlation %.3f", j, len(draws), r)
			}
		}
		draws = append(draws, x)
	}
}

// The test counts the words that give each outcome, so it sees what no sample could.
func TestAliasMeetsRareProbabilities(t *testing.T) {
	for _, weights := range [][]float64{
		{1}, {0, 1}, {1, 1, 1}, {3, 0, 1, 0, 0}, {1, 1e-8, 1e-12, 1e-15, 1e-17}, {0.1, 0.2, 0.3, 0.15, 0.25, 1e-16},
	} {
		a := NewAlias(weights)
		words := make([]float64, len(a.Columns))
		for i, c := range a.Columns {
			first, size := uint64(i)<<a.Shift, uint64(1)<<a.Shift
			below := max(c.Cut, first) - first
			words[a.Pick(first)] += float64(below)
			words[a.Pick(first+below)] += float64(size - below)
		}
		for i, w := range weights {
			got, want := math.Ldexp(words[i], -64), w/floats.Sum(weights)
			if math.Abs(got-want) > 1e-19+1e-15*want || want == 0 && got != 0 {
				t.Errorf("weights %v: P(%d) = %g, want %g", weights, i, got, want)
			}
		}
	}
}

func BenchmarkFill(b *testing.B) {
	s, block := New(1, 0, 0, 0), make([]uint64, 512)
	b.SetBytes(int64(8 * len(block)))
	for b.Loop() {
		s.Fill(block)
	}
}
