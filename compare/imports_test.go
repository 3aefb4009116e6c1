package compare_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Simulation and mathematics are each other's witness, so they may share no
// code beyond what a network and a row are. Their tests are held to it too.
func TestImportsRunOneWay(t *testing.T) {
	for folder, allowed := range map[string][]string{
		"scenarios": {},
		"results":   {"scenarios"},
		"sim":       {"scenarios", "results"},
		"analytic":  {"scenarios", "results"},
	} {
		err := filepath.WalkDir(filepath.Join("..", folder), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(path) != ".go" {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				inner, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/sojourn/sojourn/")
				if top, _, _ := strings.Cut(inner, "/"); ours && top != folder && !slices.Contains(allowed, top) {
					t.Errorf("%s imports %s", path, inner)
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}
