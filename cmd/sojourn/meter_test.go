package main

import (
	"strings"
	"testing"
	"time"
)

func TestMeterMovesBeforeARunEndsAndSaysWhatIsLeft(t *testing.T) {
	var line strings.Builder
	m := &meter{w: &line, label: "compare"}
	at := func(seconds int) time.Time { return m.started.Add(time.Duration(seconds) * time.Second) }
	for _, step := range []struct {
		done, total, seconds int
		want                 string
	}{
		{0, 0, 1, " compare 1s "},
		{0, 4, 2, "(0/4) compare 2s "},
		{1, 4, 12, "(1/4) compare 12s, 30s left "},
		{1, 4, 17, "(1/4) compare 17s, 25s left "},
		{0, 4, 50, "(0/4) compare 50s, longer runs "},
		{4, 4, 60, " compare 1m0s "},
	} {
		m.tally.add(step.done, step.total, at(step.seconds))
		m.draw(at(step.seconds))
		if text := line.String(); !strings.HasSuffix(text, step.want) {
			t.Errorf("the line ends as %q, want %q", text[strings.LastIndex(text, "\r"):], step.want)
		}
	}
}
