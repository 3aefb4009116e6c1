package render

import (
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

func (latexStyle) title(text string) string { return `\section*{` + latexEscaper.Replace(text) + "}" }

func (latexStyle) heading(text string) string {
	return `\subsection*{` + latexEscaper.Replace(text) + "}"
}

func (latexStyle) paragraph(text string) string { return latexEscaper.Replace(text) }

func (latexStyle) table(t *Table) (string, error) {
	t = t.mapped(latexEscaper.Replace)
	var out strings.Builder
	out.WriteString(`\noindent\begin{tabular}{`)
	for i := range t.Header {
		if t.IsFigure(i) {
			out.WriteByte('r')
		} else {
			out.WriteByte('l')
		}
	}
	out.WriteString("}\n\\hline\n" + strings.Join(t.Header, " & ") + " \\\\\n\\hline\n")
	for _, row := range t.Rows {
		out.WriteString(strings.Join(row, " & ") + " \\\\\n")
	}
	out.WriteString("\\hline\n\\end{tabular}")
	return out.String(), nil
}
