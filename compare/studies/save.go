package studies

import (
	"bytes"
	"context"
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
func Save(ctx context.Context, dir string, outcomes ...*Outcome) error {
	for _, o := range outcomes {
		if o == nil || o.Document == nil {
			return errors.New("there is no outcome to save; get one from Study.Run")
		}
		if _, err := Find(o.Name); err != nil {
			return err
		}
		if err := o.save(ctx, dir); err != nil {
			return err
		}
	}
	index := filepath.Join(dir, indexFile)
	if old, err := os.ReadFile(index); err == nil && !bytes.HasPrefix(old, []byte(indexMark)) {
		return fmt.Errorf("the studies are saved, but not their index: %s is some other file; move it or choose another folder", index)
	}
	return atomicfile.WriteBytes(ctx, index, []byte(indexOf(dir)))
}

func (o *Outcome) save(ctx context.Context, dir string) error {
	base := filepath.Join(dir, o.Name)
	var page bytes.Buffer
	if err := o.Document.Write(&page, render.Markdown); err != nil {
		return err
	}
	if len(o.Charts) > 0 {
		page.WriteString("\n## Figures\n")
	}
	for _, c := range o.Charts {
		fmt.Fprintf(&page, "\n![%s](%s/%s.svg)\n", c.Title, figuresDir, c.Name)
	}
	if err := plots.Save(ctx, filepath.Join(dir, figuresDir), o.Charts, plots.SVG); err != nil {
		return err
	}
	if err := atomicfile.Write(ctx, base+".csv", o.Results.WriteCSV); err != nil {
		return err
	}
	if err := atomicfile.Write(ctx, base+".tex", func(w io.Writer) error { return o.Document.Write(w, render.LaTeX) }); err != nil {
		return err
	}
	if err := o.saveJSON(ctx, base+".json"); err != nil {
		return err
	}
	return atomicfile.WriteBytes(ctx, base+".md", page.Bytes())
}

func (o *Outcome) saveJSON(ctx context.Context, path string) error {
	var text bytes.Buffer
	if err := o.Results.WriteJSON(&text); err != nil {
		return err
	}
	if text.Len() <= mostJSON {
		return atomicfile.WriteBytes(ctx, path, text.Bytes())
	}
	// The file of an earlier run would pass for this one's.
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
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
