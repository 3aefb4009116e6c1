package textfile

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// Key folds a key or a column's header to lower case, with one underscore
// wherever spaces, hyphens or underscores part its words: " Mean On" is "mean_on".
func Key(header string) string {
	if !strings.ContainsFunc(header, func(r rune) bool { return r < 'a' || r > 'z' }) {
		return header
	}
	words := strings.FieldsFunc(strings.ToLower(norm.NFC.String(header)), func(r rune) bool {
		return r == '_' || r == '-' || r == '\u200b' || unicode.IsSpace(r)
	})
	return strings.Join(words, "_")
}

// Closest returns the choice that word is most likely a slip for, if any is near.
func Closest(word string, choices []string) (choice string, ok bool) {
	word = Key(word)
	if len(word) > 256 {
		return "", false
	}
	best := 1 + min(max(len(word)/3, 1), 3)
	for _, candidate := range choices {
		key := Key(candidate)
		if max(len(key)-len(word), len(word)-len(key)) >= best {
			continue
		}
		distance := levenshtein.ComputeDistance(word, key)
		if swapped(word, key) {
			distance = 1
		}
		if distance < best && distance < max(len(word), len(key)) {
			choice, best, ok = candidate, distance, true
		}
	}
	return choice, ok
}

// swapped reports whether a is b with two neighbouring letters exchanged.
func swapped(a, b string) bool {
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}

// Suggest returns the remedy for an unknown word, to end a message with:
// `did you mean "x"?`, or else the first few choices.
func Suggest(word string, choices []string) string {
	const most = 20
	if choice, ok := Closest(word, choices); ok {
		return fmt.Sprintf("did you mean %q?", choice)
	}
	switch {
	case len(choices) == 0:
		return "there are none"
	case len(choices) > most:
		return fmt.Sprintf("choose from %s and %d more", strings.Join(choices[:most], ", "), len(choices)-most)
	}
	return "choose from " + strings.Join(choices, ", ")
}

// Quote returns text in quotes for a message, cut short if it is long.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%q...", strings.ToValidUTF8(text[:most], ""))
	}
	return fmt.Sprintf("%q", text)
}
