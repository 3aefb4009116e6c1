package shard

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sojourn/sojourn/compare"
	"github.com/sojourn/sojourn/compare/internal/atomicfile"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/sim"
)

// Resume runs a whole job and keeps each run under dir as it ends. It makes
// only the runs that are not there yet, so the same call after a kill, or with
// more runs, carries on.
func Resume(ctx context.Context, job compare.Job, dir string) (*results.Result, error) {
	if job.Mode != compare.SolveOnly {
		points, err := resolve(job)
		if err != nil {
			return nil, err
		}
		if job.Sim.Precision > 0 {
			for i := range points {
				points[i].Sim.Warmup = job.Sim.Warmup // if automatic, it follows from each length tried
			}
		}
		stores, err := openStores(filepath.Join(dir, "runs"), points)
		if err != nil {
			return nil, err
		}
		job.Stores = func(point int) sim.Store { return stores[point] }
	}
	return job.Run(ctx)
}

// Save writes r to result.json, result.csv and, as a table, result.txt in dir.
func Save(ctx context.Context, dir string, r *results.Result) error {
	if r == nil || r.Scenario == nil {
		return errors.New("there is no result to save")
	}
	table := render.Describe(r)
	writeTable := func(w io.Writer) error { return table.Write(w, render.Text) }
	for name, write := range map[string]func(io.Writer) error{"json": r.WriteJSON, "csv": r.WriteCSV, "txt": writeTable} {
		if err := atomicfile.Write(ctx, filepath.Join(dir, "result."+name), write); err != nil {
			return err
		}
	}
	return nil
}

// A folderStore keeps runs in a folder that is named for all that decides
// them, so no run is ever taken for one of another job.
type folderStore string

func openStores(dir string, points []compare.Point) ([]folderStore, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot keep runs: %w", err)
	}
	stores := make([]folderStore, len(points))
	for i, p := range points {
		scenario, err := json.Marshal(p.Scenario.Inlined())
		if err != nil {
			return nil, err
		}
		sum := sha256.Sum256(fmt.Appendln(scenario, sim.Streams, p.Sim.Seed, p.Sim.Warmup, p.Sim.Tail))
		stores[i] = folderStore(filepath.Join(dir, fmt.Sprintf("%x", sum[:8])))
	}
	return stores, nil
}

func (s folderStore) Replication(run int, length int64, simulate func() (*sim.Replication, error)) (*sim.Replication, error) {
	path := filepath.Join(string(s), fmt.Sprintf("run-%03d-length-%d.json", run, length))
	r := new(sim.Replication)
	if data, err := os.ReadFile(path); err == nil && json.Unmarshal(data, r) == nil {
		return r, nil
	}
	r, err := simulate()
	if err != nil {
		return nil, err
	}
	// A finished run is kept even after an interrupt.
	return r, atomicfile.Write(context.Background(), path, func(w io.Writer) error { return json.NewEncoder(w).Encode(r) })
}
