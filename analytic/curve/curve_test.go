package curve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sojourn/sojourn/analytic/curve"
)

// A burst of 10 at rate 1 crosses two servers, and pays for its burst only once.
func ExampleMinPlus() {
	flow := curve.TokenBucket(10, 1)
	path := curve.MinPlus(curve.RateLatency(5, 1), curve.RateLatency(2, 3))
	fmt.Println(path.Points())
	fmt.Println("delay", curve.HorizontalDeviation(flow, path), "backlog", curve.VerticalDeviation(flow, path))
	// Output:
	// [{0 0} {4 0}] 2
	// delay 9 backlog 14
}

// Two servers take 2 and 3 for each packet. Of packets that arrive together,
// the one with x before it leaves at 5 + 3x, in either order of the servers.
func ExampleMaxPlus() {
	fast, _ := curve.New([]curve.Point{{X: 0, Y: 2}}, 2)
	slow, _ := curve.New([]curve.Point{{X: 0, Y: 3}}, 3)
	fmt.Println(curve.MaxPlus(fast, slow).At(4), curve.MaxPlus(slow, fast).At(4))
	// Output: 17 17
}

// A peak rate makes the same burst cheaper.
func ExampleMin() {
	flow := curve.Min(curve.TokenBucket(10, 1), curve.TokenBucket(1, 4))
	fmt.Println(flow.Points())
	fmt.Println("delay", curve.HorizontalDeviation(flow, curve.RateLatency(2, 0)))
	// Output:
	// [{0 0} {0 1} {3 13}] 1
	// delay 3.5
}

// randomCurve has jumps, flats and slopes, with its corners at whole numbers below 10.
func randomCurve(t *testing.T, r *rand.Rand) curve.Curve {
	points := []curve.Point{{Y: float64(r.IntN(2))}}
	for range r.IntN(5) {
		last := points[len(points)-1]
		points = append(points, curve.Point{X: last.X + float64(r.IntN(3)), Y: last.Y + float64(r.IntN(4))})
	}
	c, err := curve.New(points, float64(r.IntN(4)))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// around lists the multiples of step up to last, and points just beside them.
func around(step, last float64) []float64 {
	var xs []float64
	for x := 0.0; x <= last; x += step {
		xs = append(xs, max(0, x-1e-9), x, min(last, x+1e-9))
	}
	return xs
}

func TestConvolutionsFollowTheirDefinitions(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		f, g := randomCurve(t, r), randomCurve(t, r)
		lower, upper := curve.MinPlus(f, g), curve.MaxPlus(f, g)
		for x := 0.0; x < 24; x += 0.75 {
			least, most := math.Inf(1), 0.0
			for _, s := range around(0.25, x) {
				sum := f.At(s) + g.At(x-s)
				least, most = min(least, sum), max(most, sum)
			}
			if !(math.Abs(lower.At(x)-least) < 1e-6 && math.Abs(upper.At(x)-most) < 1e-6) {
				t.Fatalf("%v and %v at %v: got %v and %v, want %v and %v", f, g, x, lower.At(x), upper.At(x), least, most)
			}
		}
	}
}

func TestDeviationsAreTheLeastThatSuffice(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		f, g := randomCurve(t, r), randomCurve(t, r)
		excess := func(lag float64) (most float64) {
			for _, x := range append(around(1.0/48, 24), 1e6) {
				most = max(most, f.At(x)-g.At(x+lag))
			}
			return most
		}
		if v := curve.VerticalDeviation(f, g); !(math.Abs(min(v, 1e3)-min(excess(0), 1e3)) < 1e-6) {
			t.Fatalf("%v above %v: got %v, want %v", f, g, v, excess(0))
		}
		h := curve.HorizontalDeviation(f, g)
		if !math.IsInf(h, 1) && excess(h+1e-7) > 1e-9 || h > 0.05 && excess(min(h-0.05, 100)) == 0 {
			t.Fatalf("%v before %v: %v is not the least lag that suffices", f, g, h)
		}
	}
}

func TestNewRefusesWhatIsNoCurve(t *testing.T) {
	for _, points := range [][]curve.Point{nil, {{X: 1}}, {{Y: -1}}, {{Y: 2}, {X: 1, Y: 1}}, {{Y: math.NaN()}}, {{}, {X: math.Inf(1)}}} {
		if _, err := curve.New(points, 1); err == nil {
			t.Errorf("%v is accepted", points)
		}
	}
	if _, err := curve.New([]curve.Point{{}}, -1); err == nil {
		t.Error("a negative slope is accepted")
	}
}
