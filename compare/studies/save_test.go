package studies

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sojourn/sojourn/results"
)

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// followLinks reads every file that a page in dir links to, and returns their names.
func followLinks(t *testing.T, dir, page string) (names []string) {
	t.Helper()
	for _, link := range regexp.MustCompile(`\]\(([^)]+)\)`).FindAllStringSubmatch(read(t, dir, page), -1) {
		if names = append(names, link[1]); read(t, dir, link[1]) == "" {
			t.Errorf("%s is empty", link[1])
		}
	}
	return names
}

func TestSaveKeepsEarlierStudiesInTheIndex(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	for _, name := range []string{"tree", "tandem"} {
		if err := Save(t.Context(), dir, reproduce(t, name, tiny)); err != nil {
			t.Fatal(err)
		}
	}
	want := "tandem.md tandem.csv tandem.json tandem.tex tree.md tree.csv tree.json tree.tex"
	if got := strings.Join(followLinks(t, dir, "README.md"), " "); got != want {
		t.Errorf("the index links to %s, want %s", got, want)
	}
	if figures := followLinks(t, dir, "tandem.md"); len(figures) != 8 {
		t.Errorf("the page shows %v", figures)
	}
	saved, err := results.ReadJSON(strings.NewReader(read(t, dir, "tandem.json")))
	if err != nil {
		t.Fatal(err)
	}
	near(t, newAnswer(saved[1]).by(paperComputed, variance(wait("class0", "Q2"))), 108.3647, 0)
}

func TestSaveLeavesNoStaleJSON(t *testing.T) {
	dir, o := t.TempDir(), reproduce(t, "tree", tiny)
	for _, padding := range []int{0, mostJSON} {
		o.Results[0].Notes = []results.Note{{Text: strings.Repeat("x", padding)}}
		if err := Save(t.Context(), dir, o); err != nil {
			t.Fatal(err)
		}
		_, err := os.Stat(filepath.Join(dir, "tree.json"))
		if listed := strings.Contains(read(t, dir, "README.md"), "tree.json"); (err == nil) != (padding == 0) || listed != (err == nil) {
			t.Errorf("with %d bytes more: %v; listed: %v", padding, err, listed)
		}
	}
}

func TestSaveSparesAnotherREADME(t *testing.T) {
	dir, o := t.TempDir(), reproduce(t, "tree", tiny)
	if err := os.WriteFile(filepath.Join(dir, "README.md"), []byte("my thesis"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := Save(t.Context(), dir, o); err == nil || read(t, dir, "README.md") != "my thesis" || read(t, dir, "tree.md") == "" {
		t.Errorf("Save gave %v and left the README as %q", err, read(t, dir, "README.md"))
	}
	if err := Save(t.Context(), filepath.Join(dir, "README.md"), o); err == nil {
		t.Error("Save took a file for a folder")
	}
	o.Name = "../tree"
	if err := Save(t.Context(), dir, o); err == nil {
		t.Error("Save took a name that is no study's")
	}
}
