package report

import (
	"bytes"
	"context"

	"github.com/sojourn/sojourn/compare/internal/atomicfile"
	"github.com/sojourn/sojourn/results"
)

// Save is [Write] to a file, which it writes whole or not at all.
func Save(ctx context.Context, path string, r *results.Result, command []string) error {
	var page bytes.Buffer
	if err := Write(&page, r, command); err != nil {
		return err
	}
	return atomicfile.WriteBytes(ctx, path, page.Bytes())
}
