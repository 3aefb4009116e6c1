package vec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// wholeNumbers keeps every sum exact, so the two kernels must agree to the bit.
func wholeNumbers(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(r.IntN(200) - 100)
	}
	return x
}

func TestGatherEqualsPortable(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	src := wholeNumbers(r, 1100)
	for n := range 200 {
		for count := range 11 {
			for _, stride := range []int{-37, -1, 0, 1, 37} {
				taps, got := wholeNumbers(r, count), wholeNumbers(r, n+2)
				want := slices.Clone(got)
				Gather(got[1:n+1], src, 450, taps, stride)
				gatherPortable(want[1:n+1], src, 450, taps, stride)
				if !slices.Equal(got, want) {
					t.Fatalf("length %d, %d taps, stride %d:\n got %v\nwant %v", n, count, stride, got, want)
				}
			}
		}
	}
}

func TestGatherChecksBounds(t *testing.T) {
	for _, stride := range []int{-1, 1} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("stride %d read outside its source", stride)
				}
			}()
			Gather(make([]float64, 4), make([]float64, 4), 0, []float64{1, 1}, stride)
		}()
	}
}

func TestConvolveEqualsDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		a, b := wholeNumbers(r, 1+r.IntN(200)), wholeNumbers(r, 1+r.IntN(200))
		clear(b[:r.IntN(len(b))])
		want := make([]float64, len(a)+len(b)-1)
		for i := range a {
			for j := range b {
				want[i+j] += a[i] * b[j]
			}
		}
		if got := Convolve(a, b); !floats.Equal(got, want) {
			t.Fatalf("lengths %d and %d:\n got %v\nwant %v", len(a), len(b), got, want)
		}
	}
}

func BenchmarkGather(b *testing.B) {
	r := rand.New(rand.NewPCG(5, 6))
	dst, src, taps := make([]float64, 1024), wholeNumbers(r, 1034), wholeNumbers(r, 11)
	for name, kernel := range map[string]func([]float64, []float64, int, []float64, int){"chosen": Gather, "portable": gatherPortable} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel(dst, src, 10, taps, -1)
			}
		})
	}
}
