package plots

import (
	"fmt"
	"image/color"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const (
	titleSize vg.Length = 11
	labelSize vg.Length = 10
	smallSize vg.Length = 9

	// raise divides a power of ten from its exponent. Being a control
	// character, it never survives in users' text.
	raise = "\x1e"
	// mostRunes bounds the work of fitting a text; no line holds more.
	mostRunes = 300
)

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: typesetter{text.Plain{Fonts: font.DefaultCache}},
	}
}

// A typesetter is gonum's plain text with exponents. It also makes room for
// characters that an SVG viewer will take from another font.
type typesetter struct{ text.Plain }

const exponentScale = 0.75

func (t typesetter) Box(s string, f font.Font) (width, height, depth vg.Length) {
	base, exponent, _ := strings.Cut(s, raise)
	width, height, depth = t.Plain.Box(base, f)
	raised, _, _ := t.Plain.Box(exponent, f)
	for _, r := range base {
		if !inFont(r) {
			assumed, _, _ := t.Plain.Box(string(r), f)
			width += f.Size - assumed
		}
	}
	return width + raised*exponentScale, height, depth
}

func (t typesetter) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	base, exponent, _ := strings.Cut(s, raise)
	if style.Rotation == 0 {
		at.X += vg.Length(style.XAlign) * style.Width(s)
		style.XAlign = text.XLeft
	}
	t.Plain.Draw(c, base, style, at)
	at.X += style.Width(base)
	at.Y += style.Font.Size * 0.3
	style.Font.Size *= exponentScale
	t.Plain.Draw(c, exponent, style, at)
}

func inFont(r rune) bool {
	face := font.DefaultCache.Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, smallSize)
	glyph, err := face.Face.GlyphIndex(nil, r)
	return err == nil && glyph != 0
}

// legible returns users' text as one line that the format can show.
func (f Format) legible(s string) string {
	var b strings.Builder
	for _, r := range norm.NFC.String(s) {
		switch {
		case unicode.IsControl(r) || unicode.IsSpace(r):
			b.WriteByte(' ')
		case f != SVG && !inFont(r) || r == 0xFFFE || r == 0xFFFF: // XML forbids these two
			fmt.Fprintf(&b, "[%U]", r)
		default:
			b.WriteRune(r)
		}
	}
	return strings.Join(strings.Fields(b.String()), " ")
}

// shorten cuts out the middle of a text that is too wide, as names tend to
// differ at their ends.
func shorten(s string, style text.Style, width vg.Length) string {
	runes := []rune(s)
	for keep := min(len(runes)-1, mostRunes) / 2; keep > 0 && style.Width(s) > width; keep -= 1 + keep/20 {
		s = string(runes[:keep]) + "…" + string(runes[len(runes)-keep:])
	}
	return s
}

// wrap breaks a text into at most two lines.
func wrap(s string, style text.Style, width vg.Length) []string {
	words := strings.Fields(s)
	if len(words) == 0 {
		return nil
	}
	n := 1
	for n < len(words) && style.Width(strings.Join(words[:n+1], " ")) <= width {
		n++
	}
	lines := []string{shorten(strings.Join(words[:n], " "), style, width)}
	if n < len(words) {
		lines = append(lines, shorten(strings.Join(words[n:], " "), style, width))
	}
	return lines
}
