package studies

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/sojourn/sojourn/compare/internal/atomicfile"
	"github.com/sojourn/sojourn/compare/plots"
	"github.com/sojourn/sojourn/compare/render"
)

const (
	indexFile  = "README.md"
	figuresDir = "figures"
	// indexMark starts an index, so that no other README is taken for one.
	indexMark = "<!-- Written by sojourn reproduce. -->"
	// mostJSON is the size in bytes past which a study's rows are saved as CSV alone.
	mostJSON = 256 << 10
)

// Save writes each outcome to dir as NAME.md, NAME.tex, NAME.csv and, if it is
// small, NAME.json, with its charts as SVG in dir/figures. It then writes
// README.md, an index of all the studies in dir, old and new. A README.md that
// is not such an index is left as it is, and reported.
func Save(dir string, outcomes []*Outcome) error {
	for _, o := range outcomes {
		if _, err := Find(o.Name); err != nil {
			return err
		}
		if err := o.save(dir); err != nil {
			return err
		}
	}
	index := filepath.Join(dir, indexFile)
	if old, err := os.ReadFile(index); err == nil && !bytes.HasPrefix(old, []byte(indexMark)) {
		return fmt.Errorf("the studies are saved, but not their index: %s is some other file; move it or choose another folder", index)
	}
	return writeText(index, indexOf(dir))
}

func (o *Outcome) save(dir string) error {
	base := filepath.Join(dir, o.Name)
	var page strings.Builder
	if err := o.Document.Write(&page, render.Markdown); err != nil {
		return err
	}
	if len(o.Charts) > 0 {
		page.WriteString("\n## Figures\n")
	}
	for _, c := range o.Charts {
		file := figuresDir + "/" + c.Name + ".svg"
		if err := atomicfile.Write(filepath.Join(dir, file), func(w io.Writer) error { return c.Write(w, plots.SVG) }); err != nil {
			return err
		}
		fmt.Fprintf(&page, "\n![%s](%s)\n", c.Title, file)
	}
	if err := atomicfile.Write(base+".csv", o.Results.WriteCSV); err != nil {
		return err
	}
	if err := atomicfile.Write(base+".tex", func(w io.Writer) error { return o.Document.Write(w, render.LaTeX) }); err != nil {
		return err
	}
	if err := o.saveJSON(base + ".json"); err != nil {
		return err
	}
	return writeText(base+".md", page.String())
}

func (o *Outcome) saveJSON(path string) error {
	var text strings.Builder
	if err := o.Results.WriteJSON(&text); err != nil {
		return err
	}
	if text.Len() <= mostJSON {
		return writeText(path, text.String())
	}
	// The file of an earlier run would pass for this one's.
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func writeText(path, text string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func indexOf(dir string) string {
	var page strings.Builder
	page.WriteString(indexMark + "\n\n# The papers, reproduced\n\n" +
		"Each page sets simulation, exact values and bounds beside what a paper prints, and ends with its figures.\n" +
		"`sojourn reproduce STUDY` prints one; `sojourn reproduce --out DIR` writes them all.\n" +
		"In the rows, the kind `published` marks a figure copied from a paper. All else is computed.\n\n" +
		"| Study | What it reproduces | Files |\n|---|---|---|\n")
	exists := func(file string) bool {
		_, err := os.Stat(filepath.Join(dir, file))
		return err == nil
	}
	for _, s := range All() {
		if !exists(s.Name + ".md") {
			continue
		}
		var files []string
		for _, f := range []struct{ format, extension string }{{"CSV", ".csv"}, {"JSON", ".json"}, {"LaTeX", ".tex"}} {
			if exists(s.Name + f.extension) {
				files = append(files, fmt.Sprintf("[%s](%s%s)", f.format, s.Name, f.extension))
			}
		}
		fmt.Fprintf(&page, "| [%s](%[1]s.md) | %s | %s |\n", s.Name, s.Summary, strings.Join(files, ", "))
	}
	return page.String()
}
