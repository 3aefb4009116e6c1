package render

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

type markdownStyle struct{}

var (
	markdownEscaper = strings.NewReplacer(
		`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "$", `\$`, "#", `\#`,
		"<", "&lt;", ">", "&gt;", "&", "&amp;",
	)
	listMarker = regexp.MustCompile(`^(\d*)([-+=.)])( |$|[-=])`)
)

func (markdownStyle) title(text string) string   { return "# " + markdownEscaper.Replace(text) }
func (markdownStyle) heading(text string) string { return "## " + markdownEscaper.Replace(text) }

func (markdownStyle) paragraph(text string) string {
	return listMarker.ReplaceAllString(markdownEscaper.Replace(text), `$1\$2$3`)
}

func (markdownStyle) table(t *Table) (string, error) {
	return draw(t.mapped(markdownEscaper.Replace), renderer.NewMarkdown(), tw.Padding{Left: " ", Right: " "})
}

type latexStyle struct{}

var latexEscaper = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "&", `\&`, "%", `\%`, "$", `\$`, "#", `\#`, "_", `\_`,
	"~", `\textasciitilde{}`, "^", `\textasciicircum{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-", "`", "\\`{}",
	"±", `$\pm$`, "≤", `$\le$`, "≥", `$\ge$`, "≈", `$\approx$`, "−", "$-$", "×", `$\times$`, "→", `$\to$`, "∞", `$\infty$`,
	"µ", `$\mu$`, "μ", `$\mu$`, "θ", `$\theta$`, "λ", `$\lambda$`, "ρ", `$\rho$`, "σ", `$\sigma$`, "Δ", `$\Delta$`,
	"²", "$^2$", "₀", "$_0$", "₁", "$_1$", "₂", "$_2$", "–", "--", "…", `\dots{}`,
)

// foreign matches the characters that pdflatex refuses without a package.
var foreign = regexp.MustCompile(`([^\x{0}-\x{7f}\x{c0}-\x{17f}°§·‘’“”—]|[ÐÞðþĄąĘęĮįŲųĐđŊŋĦħĸĿŀŉŦŧſ])+`)

// escapeLaTeX keeps foreign characters for XeLaTeX and LuaLaTeX, and gives pdflatex their codes.
func escapeLaTeX(text string) string {
	return foreign.ReplaceAllStringFunc(latexEscaper.Replace(text), func(letters string) string {
		var codes strings.Builder
		for _, r := range letters {
			fmt.Fprintf(&codes, "{[}%U{]}", r)
		}
		return `\ifdefined\Umathchar{}` + letters + `\else` + codes.String() + `\fi{}`
	})
}

func (latexStyle) title(text string) string { return `\section*{` + escapeLaTeX(text) + "}" }

func (latexStyle) heading(text string) string {
	return `\subsection*{` + escapeLaTeX(text) + "}"
}

func (latexStyle) paragraph(text string) string { return escapeLaTeX(text) }

const (
	latexWidth = 64 // characters of a table that fit the text of an article
	latexRows  = 40 // rows that fit its page, since a tabular cannot break
)

func (latexStyle) table(t *Table) (string, error) {
	width, columns := 0, ""
	for i, w := range t.widths() {
		width += w + gap
		columns += map[bool]string{true: "r", false: "l"}[t.IsFigure(i)]
	}
	t = t.mapped(escapeLaTeX)
	var parts []string
	for from := 0; from == 0 || from < len(t.Rows); from += latexRows {
		part := `\noindent\begin{tabular}{` + columns + "}\n\\hline\n" + strings.Join(t.Header, " & ") + " \\\\\n\\hline\n"
		for _, row := range t.Rows[from:min(from+latexRows, len(t.Rows))] {
			part += strings.Join(row, " & ") + " \\\\\n"
		}
		parts = append(parts, part+"\\hline\n\\end{tabular}")
	}
	text := strings.Join(parts, "\n\n")
	if width > latexWidth {
		text = `{\footnotesize\setlength{\tabcolsep}{3pt}` + "\n" + text + `\par}`
	}
	return text, nil
}
