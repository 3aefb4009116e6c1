package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A console is the streams of one invocation.
type console struct {
	args     []string
	in       io.Reader
	out, err io.Writer
	bar      *progressbar.ProgressBar
}

// say writes a line to standard error, which has no place to report its own failure.
func (c *console) say(format string, args ...any) {
	c.endProgress()
	_, _ = fmt.Fprintf(c.err, "sojourn: "+format+"\n", args...)
}

func (c *console) warn(text string) { c.say("warning: %s", text) }

// progress returns a function that draws a bar, or nil if nobody is watching.
func (c *console) progress(label string) func(done, total int) {
	if f, ok := c.err.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return nil
	}
	return func(done, total int) {
		if c.bar == nil || c.bar.GetMax() != total {
			c.endProgress()
			c.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(c.err), progressbar.OptionSetDescription(label),
				progressbar.OptionShowCount(), progressbar.OptionClearOnFinish(), progressbar.OptionThrottle(50*time.Millisecond))
		}
		_ = c.bar.Set(done)
		if done == total {
			c.endProgress()
		}
	}
}

func (c *console) endProgress() {
	if c.bar != nil {
		_ = c.bar.Finish()
		c.bar = nil
	}
}

// A checkedWriter remembers a failed write, even one by code that drops the
// error, and stops a long output at an interrupt.
type checkedWriter struct {
	ctx     context.Context
	w       io.Writer
	failure error
}

func (c *checkedWriter) Write(p []byte) (n int, err error) {
	if c.failure == nil {
		c.failure = c.ctx.Err()
	}
	if c.failure == nil {
		n, c.failure = c.w.Write(p)
	}
	return n, c.failure
}
