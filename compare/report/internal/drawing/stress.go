package drawing

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	mostSprings = 400_000
	rounds      = 24
)

// A spring wants two vertices at their distance in the graph.
type spring struct {
	a, b   int32
	length float32
}

// arrange places the vertices of an undirected graph, with edges about 1 long.
// It lowers the stress by stochastic gradient descent (Zheng, Pawar and Goodman,
// "Graph drawing by stochastic gradient descent"). In a large graph only some
// vertices pull on all others, which keeps the cost linear; gonum's layouts
// take cubic time or leave graphs of this size in a knot.
func arrange(neighbours [][]int) []r2.Vec {
	random := rand.New(rand.NewPCG(1, 2))
	springs, longest := springsOf(neighbours, random)
	at := make([]r2.Vec, len(neighbours))
	for i := range at {
		at[i] = r2.Vec{X: random.Float64(), Y: random.Float64()}
	}
	for round := range rounds {
		rate := longest * longest * math.Pow(0.05/(longest*longest), float64(round)/(rounds-1))
		random.Shuffle(len(springs), func(i, j int) { springs[i], springs[j] = springs[j], springs[i] })
		for _, s := range springs {
			gap, length := r2.Sub(at[s.a], at[s.b]), float64(s.length)
			distance := math.Sqrt(r2.Norm2(gap)) + 1e-9
			move := r2.Scale(min(rate/(length*length), 1)*(distance-length)/(2*distance), gap)
			at[s.a], at[s.b] = r2.Sub(at[s.a], move), r2.Add(at[s.b], move)
		}
	}
	return levelled(at)
}

func springsOf(neighbours [][]int, random *rand.Rand) (springs []spring, longest float64) {
	n := len(neighbours)
	pivots := random.Perm(n)[:min(n, max(mostSprings/n, 8))]
	done := make([]bool, n)
	longest = 1
	for _, pivot := range pivots {
		done[pivot] = true
		for v, d := range hops(neighbours, pivot) {
			if !done[v] && d != 1 {
				springs = append(springs, spring{int32(pivot), int32(v), float32(d)})
				longest = max(longest, float64(d))
			}
		}
	}
	// Separate parts keep a modest distance.
	apart := max(longest/2, math.Sqrt(float64(n))/2, 1.5)
	for i := range springs {
		if springs[i].length < 0 {
			springs[i].length = float32(apart)
		}
	}
	for v, list := range neighbours {
		for _, w := range list {
			if v < w {
				springs = append(springs, spring{int32(v), int32(w), 1})
			}
		}
	}
	return springs, max(longest, apart)
}

// hops returns the distances from one vertex, with −1 for those out of reach.
func hops(neighbours [][]int, from int) []int {
	distance := slices.Repeat([]int{-1}, len(neighbours))
	distance[from] = 0
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, v := range neighbours[queue[0]] {
			if distance[v] < 0 {
				distance[v], queue = distance[queue[0]]+1, append(queue, v)
			}
		}
	}
	return distance
}

// levelled turns points so that their long axis lies flat, with the first on the left.
func levelled(points []r2.Vec) []r2.Vec {
	var mean r2.Vec
	for _, p := range points {
		mean = r2.Add(mean, r2.Scale(1/float64(len(points)), p))
	}
	var skew, excess float64
	for _, p := range points {
		d := r2.Sub(p, mean)
		skew, excess = skew+2*d.X*d.Y, excess+d.X*d.X-d.Y*d.Y
	}
	angle := -math.Atan2(skew, excess) / 2
	if r2.Rotate(points[0], angle, mean).X > mean.X {
		angle += math.Pi
	}
	turn := r2.NewRotation(angle, mean)
	for i, p := range points {
		points[i] = turn.Rotate(p)
	}
	return points
}
