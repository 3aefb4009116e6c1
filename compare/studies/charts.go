package studies

import (
	"github.com/sojourn/sojourn/compare/plots"
	"github.com/sojourn/sojourn/results"
)

// chart adds a chart, under a file name that starts with the study's.
func (s *activeStudy) chart(name, title string, c plots.Chart) {
	c.Name, c.Title = s.Name+"-"+name, title
	s.Charts = append(s.Charts, c)
}

// A labelledTail is a curve of a chart of tails.
type labelledTail struct {
	label, group string
	tail         results.Tail
}

// label names the tails of one curve. There are none if its method gave no law.
func label(text string, tails []results.Tail) []labelledTail { return labelIn("", text, tails) }

// labelIn is label for curves that share the colour of their group.
func labelIn(group, text string, tails []results.Tail) []labelledTail {
	if len(tails) == 0 {
		return nil
	}
	return []labelledTail{{text, group, tails[0]}}
}

// tailChart draws tails in the units of a's scenario.
func tailChart(a answer, curves ...[]labelledTail) plots.Chart {
	var all []labelledTail
	var tails []results.Tail
	for _, curve := range curves {
		for _, t := range curve {
			all, tails = append(all, t), append(tails, t.tail)
		}
	}
	c := plots.TailChart(a.Scenario, tails...)
	for i, t := range all {
		// Steps would make the charts of one study look unlike, by the length of their axes alone.
		c.Curves[i].Label, c.Curves[i].Group, c.Curves[i].Shape = t.label, t.group, plots.Line
	}
	return c
}

// cropped ends a chart of tails at a probability below which the bands of
// several simulations would cover each other.
func cropped(c plots.Chart, floor float64) plots.Chart {
	end := 0.0
	for _, curve := range c.Curves {
		for _, p := range curve.Points {
			if p.Y >= floor {
				end = max(end, p.X)
			}
		}
	}
	c.X.Max, c.Y.Min = min(c.X.Max, 1.05*end), max(c.Y.Min, floor)
	return c
}

// asMarkers keeps a few points of a curve, without their intervals.
func asMarkers(c plots.Curve) plots.Curve {
	const every = 4
	all := c.Points
	c.Shape, c.Points = plots.Markers, nil
	for i := 0; i < len(all); i += every {
		c.Points = append(c.Points, plots.Point{X: all[i].X, Y: all[i].Y})
	}
	return c
}

// joined returns a curve of markers, and a thin line through them to guide the eye.
func joined(c plots.Curve) []plots.Curve {
	c.Shape, c.Group = plots.Markers, c.Label
	line := plots.Curve{Kind: results.Estimate, Shape: plots.Line, Group: c.Group}
	for _, p := range c.Points {
		line.Points = append(line.Points, plots.Point{X: p.X, Y: p.Y})
	}
	return []plots.Curve{c, line}
}

// overLoads returns a figure at each load of a's sweep.
func overLoads(a answer, figure func(answer) results.Figure) []plots.Point {
	var points []plots.Point
	for _, text := range a.Settings.Sweep.Values {
		points = append(points, plots.At(loadOf(text), figure(a.at(text))))
	}
	return points
}

func loadAxis() plots.Axis { return plots.Axis{Label: "load", Max: 1} }
