package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func text(s string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, failed := io.WriteString(w, s)
		return errors.Join(failed, err)
	}
}

func TestFailureLeavesTheOldFileAndNothingElse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "file")
	if err := Write(t.Context(), path, text("old", nil)); err != nil {
		t.Fatal(err)
	}
	stopped := errors.New("stopped")
	if err := Write(t.Context(), path, text(strings.Repeat("new", 1e4), stopped)); !errors.Is(err, stopped) {
		t.Fatalf("got %v, want the writer's error", err)
	}
	data, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if string(data) != "old" || len(entries) != 1 {
		t.Errorf("the folder holds %v and the file %.10q", entries, data)
	}
}

func TestLinkIsFollowed(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := errors.Join(Write(t.Context(), target, text("old", nil)), os.Symlink(target, link)); err != nil {
		t.Skip("needs symbolic links: ", err)
	}
	if err := Write(t.Context(), link, text("new", nil)); err != nil {
		t.Fatal(err)
	}
	if data, _ := os.ReadFile(target); string(data) != "new" {
		t.Errorf("the target holds %q", data)
	}
}

func TestFolderIsNotReplaced(t *testing.T) {
	dir := t.TempDir()
	if err := Write(t.Context(), dir, text("x", nil)); err == nil || !strings.Contains(err.Error(), dir) {
		t.Errorf("got %v, want an error that names the folder", err)
	}
}
