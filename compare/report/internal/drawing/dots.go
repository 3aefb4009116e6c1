package drawing

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	sheetWidth   = 960
	sheetHeight  = 620
	sideMargin   = 70 // for labels
	topMargin    = 28
	mostLabelled = 60 // dots or nodes; of more, only those of the busiest queues get a name
	fewLabelled  = 2
)

func (n *network) drawDots() *Drawing {
	count := len(n.Queues)
	neighbours := make([][]int, count)
	for from, next := range n.next {
		for _, to := range next {
			neighbours[from], neighbours[to] = append(neighbours[from], to), append(neighbours[to], from)
		}
	}
	at := n.foldLine()
	if at == nil {
		at = arrange(neighbours)
	}
	d := &Drawing{Caption: "Each dot is a queue, joined to those that its packets go on to." + n.busiest()}
	d.fit(at)
	radius := tenth(min(max(110/math.Sqrt(float64(count)), 2), 9))
	var wires strings.Builder
	for from, next := range n.next {
		for _, to := range next {
			if along := r2.Sub(at[to], at[from]); count <= mostLabelled && r2.Norm(along) > 2*radius {
				d.Arrows = append(d.Arrows, path("M", at[from], r2.Sub(at[to], r2.Scale(radius+1, r2.Unit(along)))))
			} else {
				wires.WriteString(path("M", at[from], at[to]))
			}
		}
	}
	d.Wires = wires.String()
	order := n.byLoad()
	for _, q := range order {
		mark := n.mark(q)
		d.Dots = append(d.Dots, Dot{mark, tenth(at[q].X), tenth(at[q].Y), tenth(radius * (0.8 + 0.08*float64(mark.Level)))})
	}
	slices.Reverse(order)
	if count > mostLabelled {
		order = order[:fewLabelled]
	}
	for _, q := range order {
		d.label(shorten(n.Queues[q].Name, flowsRoom)+" "+percent(n.loads[q]), at, q, neighbours[q], radius)
	}
	return d
}

// foldLine winds a network that is one line back and forth, and returns nil for any other.
func (n *network) foldLine() []r2.Vec {
	order, ok := n.FeedForward()
	if !ok {
		return nil
	}
	at := make([]r2.Vec, len(order))
	perRow := int(2 * math.Sqrt(float64(len(order))))
	for i, q := range order {
		if i+1 < len(order) && !slices.Equal(n.next[q], order[i+1:i+2]) {
			return nil
		}
		row, along := i/perRow, i%perRow
		if row%2 == 1 {
			along = perRow - 1 - along
		}
		at[q] = r2.Vec{X: float64(along), Y: 1.5 * float64(row)}
	}
	return at
}

// fit scales points onto the sheet, which is smaller for a few of them.
func (d *Drawing) fit(points []r2.Vec) {
	bounds := boundsOf(points)
	size := bounds.Size()
	part := min(0.2+0.2*math.Sqrt(float64(len(points))), 1)
	scale := part * min((sheetWidth-2*sideMargin)/size.X, (sheetHeight-2*topMargin)/size.Y)
	if math.IsInf(scale, 0) {
		scale = 0
	}
	for i, p := range points {
		points[i] = r2.Add(r2.Scale(scale, r2.Sub(p, bounds.Min)), r2.Vec{X: sideMargin, Y: topMargin})
	}
	d.Width, d.Height = int(scale*size.X)+2*sideMargin, int(scale*size.Y)+2*topMargin
}

// label writes a text beside the point v, as far from the lines to its
// neighbours as it can, unless every place there is taken.
func (d *Drawing) label(text string, points []r2.Vec, v int, neighbours []int, radius float64) {
	at := points[v]
	x, y, r := int(at.X), int(at.Y), int(radius)+4
	places := []Label{{x, y - r - 1, 0.5, text}, {x, y + r + 10, 0.5, text}, {x + r, y + 4, 0, text}, {x - r, y + 4, 1, text}}
	closeness := func(l Label) float64 {
		side, closest := r2.Unit(r2.Sub(l.bounds().Center(), at)), -1.0
		for _, w := range neighbours {
			if points[w] != at {
				closest = max(closest, r2.Dot(side, r2.Unit(r2.Sub(points[w], at))))
			}
		}
		return closest
	}
	slices.SortStableFunc(places, func(a, b Label) int { return cmp.Compare(closeness(a), closeness(b)) })
	for _, l := range places {
		box := l.bounds()
		covers := func(x, y float64) bool { return box.Contains(r2.Vec{X: x, Y: y}) }
		taken := box.Min.X < 0 || box.Max.X > float64(d.Width) ||
			slices.ContainsFunc(d.Labels, func(other Label) bool { return overlap(box, other.bounds()) }) ||
			len(d.Nodes)+len(d.Dots) <= mostLabelled && (slices.ContainsFunc(d.Nodes, func(n Node) bool { return covers(n.X, n.Y) }) ||
				slices.ContainsFunc(d.Dots, func(n Dot) bool { return covers(n.X, n.Y) }))
		if !taken {
			d.Labels = append(d.Labels, l)
			return
		}
	}
}

func overlap(a, b r2.Box) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
