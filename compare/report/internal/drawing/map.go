package drawing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// A topology is the nodes that the queues join.
type topology struct {
	names      []string
	index      map[string]int
	ends       [][2]int // of each queue
	neighbours [][]int
}

func (n *network) topology() *topology {
	t := &topology{index: map[string]int{}}
	node := func(name string) int {
		if _, known := t.index[name]; !known {
			t.index[name], t.names, t.neighbours = len(t.names), append(t.names, name), append(t.neighbours, nil)
		}
		return t.index[name]
	}
	for _, q := range n.Queues {
		from, to := node(q.From), node(q.To)
		t.ends = append(t.ends, [2]int{from, to})
		t.neighbours[from], t.neighbours[to] = append(t.neighbours[from], to), append(t.neighbours[to], from)
	}
	for v, list := range t.neighbours {
		slices.Sort(list)
		t.neighbours[v] = slices.Compact(list)
	}
	return t
}

func (n *network) drawMap() *Drawing {
	t := n.topology()
	d := &Drawing{Caption: "Each direction of a link is a queue, drawn to the right of the way it runs."}
	at, guessed := n.project(t)
	switch {
	case at == nil:
		at = arrange(t.neighbours)
	case guessed:
		d.Caption += " Nodes without coordinates are placed by their links."
	}
	d.Caption += n.busiest()
	d.fit(at)

	small := len(at) <= mostLabelled
	stroke := min(max(16/math.Sqrt(float64(max(len(at), len(n.Queues)/2))), 0.9), 3.2)
	lanes := map[[2]int]float64{}
	order := n.byLoad()
	for _, q := range order {
		mark := n.mark(q)
		// Parallel links lie side by side, the busiest of many over the others.
		lanes[t.ends[q]] = min(lanes[t.ends[q]]+1, 3)
		offset := (1.3*lanes[t.ends[q]] - 0.55) * stroke
		line := linkPath(at[t.ends[q][0]], at[t.ends[q][1]], offset, small)
		d.Links = append(d.Links, Link{mark, line, tenth(stroke * (0.7 + 0.15*float64(mark.Level)) * boost(small, mark.Level))})
	}
	radius := 1.0 // a larger node would hide the short links
	if small {
		radius = max(1.8*stroke, 3.5)
	}
	for v, name := range t.names {
		d.Nodes = append(d.Nodes, Node{tenth(at[v].X), tenth(at[v].Y), tenth(radius), name})
	}
	var named []int
	for _, q := range slices.Backward(order) {
		for _, v := range t.ends[q] {
			if !slices.Contains(named, v) && (small || len(named) < fewLabelled) {
				named = append(named, v)
				d.label(shorten(t.names[v], flowsRoom), at, v, t.neighbours[v], radius+stroke)
			}
		}
	}
	return d
}

// boost makes a busy link stand out among hundreds of thin ones.
func boost(small bool, level int) float64 {
	if small {
		return 1
	}
	return 1 + 0.4*float64(level)
}

// linkPath runs beside the line between two nodes. A barb shows its direction.
func linkPath(from, to r2.Vec, offset float64, barb bool) string {
	length := r2.Norm(r2.Sub(to, from))
	if length < 1 {
		return path("M", from, r2.Add(from, r2.Vec{X: 8, Y: -8}))
	}
	along := r2.Unit(r2.Sub(to, from))
	right := r2.Vec{X: -along.Y, Y: along.X}
	from, to = r2.Add(from, r2.Scale(offset, right)), r2.Add(to, r2.Scale(offset, right))
	line := path("M", from, to)
	if barb && length > 40 {
		tip := r2.Add(from, r2.Scale(0.7*length, along))
		line += path("M", tip, r2.Add(tip, r2.Add(r2.Scale(-7, along), r2.Scale(4.5, right))))
	}
	return line
}

// project places the nodes by their coordinates. It returns nil if fewer than
// half have any, and reports whether the place of some was guessed.
func (n *network) project(t *topology) (at []r2.Vec, guessed bool) {
	at, known := make([]r2.Vec, len(t.names)), make([]bool, len(t.names))
	var given []r2.Vec
	for _, node := range n.Nodes {
		if v, used := t.index[node.Name]; used && math.Abs(node.Longitude)+math.Abs(node.Latitude) < 1e12 {
			at[v], known[v] = r2.Vec{X: node.Longitude, Y: -node.Latitude}, true
			given = append(given, at[v])
		}
	}
	if 2*len(given) < len(at) || boundsOf(given).Size() == (r2.Vec{}) {
		return nil, false
	}
	bounds := boundsOf(given)
	t.guess(at, known, bounds)
	if bounds.Min.Y >= -90 && bounds.Max.Y <= 90 { // else they are no degrees
		for v := range at {
			at[v].X *= max(math.Cos(bounds.Center().Y*math.Pi/180), 0.2)
		}
	}
	return at, len(given) < len(at)
}

// guess puts each node without coordinates among its neighbours. A part of the
// network with no coordinates at all starts below the rest.
func (t *topology) guess(at []r2.Vec, known []bool, bounds r2.Box) {
	const goldenAngle = 2.39996 // no two nudges point the same way
	nudge := r2.Norm(bounds.Size()) / 150
	var queue []int
	for v := range at {
		if known[v] {
			queue = append(queue, v)
		}
	}
	for strays := 0; ; strays++ {
		for ; len(queue) > 0; queue = queue[1:] {
			for _, v := range t.neighbours[queue[0]] {
				if known[v] {
					continue
				}
				around := slices.DeleteFunc(slices.Clone(t.neighbours[v]), func(w int) bool { return !known[w] })
				at[v] = r2.Rotate(r2.Vec{X: 4 * nudge / float64(len(around))}, goldenAngle*float64(v), r2.Vec{})
				for _, w := range around {
					at[v] = r2.Add(at[v], r2.Scale(1/float64(len(around)), at[w]))
				}
				known[v], queue = true, append(queue, v)
			}
		}
		v := slices.Index(known, false)
		if v < 0 {
			return
		}
		at[v] = r2.Vec{X: bounds.Min.X + 12*nudge*float64(strays%10), Y: bounds.Max.Y + 12*nudge*float64(1+strays/10)}
		known[v], queue = true, []int{v}
	}
}
