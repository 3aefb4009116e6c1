package plots

import (
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// An svgCanvas is gonum's, for viewers that lack its font: it names others,
// and holds each text to the width that the layout gave it.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []string // attributes, for each text in turn
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	width := ""
	if text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !inFont(r) }) {
		width = fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" `, face.Width(text))
	}
	c.widths = append(c.widths, width)
	c.Canvas.FillString(face, at, text)
}

// write edits gonum's output. Users' text cannot match, as its < and " are escaped.
func (c *svgCanvas) write(w io.Writer) error {
	var plain strings.Builder
	if _, err := c.WriteTo(&plain); err != nil {
		return err
	}
	parts := strings.SplitAfter(plain.String(), "<text ")
	for i, width := range c.widths {
		parts[i] += width
	}
	_, err := io.WriteString(w, strings.ReplaceAll(strings.Join(parts, ""),
		"\n\t"+`style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`,
		` style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
	return err
}
