package shell

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestShellReadsTheWordsBack(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
	words := []string{"plain", "", "two words", "it's", "$(echo x)", "`echo x`", "a;b", "*", "~", "=1+1", "line\nbreak", `back\slash`, "#", "load=0.5,0.7"}
	out, err := exec.Command("sh", "-c", `printf '%s\0' `+Join(words)).Output()
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); !slices.Equal(got, words) {
		t.Errorf("the shell read %q, want %q", got, words)
	}
}
