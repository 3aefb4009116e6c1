package plots

import (
	"bytes"
	"context"
	"path/filepath"

	"github.com/sojourn/sojourn/compare/internal/atomicfile"
)

// Save writes each chart to a file in dir that bears its name, whole or not at all.
func Save(ctx context.Context, dir string, charts []Chart, format Format) error {
	for _, c := range charts {
		var image bytes.Buffer
		if err := c.Write(&image, format); err != nil {
			return err
		}
		if err := atomicfile.WriteBytes(ctx, filepath.Join(dir, c.Name+"."+format.String()), image.Bytes()); err != nil {
			return err
		}
	}
	return nil
}
