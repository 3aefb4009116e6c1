package shard

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/sojourn/sojourn/compare"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func smallJob(name string) compare.Job {
	return compare.Job{Scenario: must(scenarios.Load(name)), Mode: compare.SimulateOnly, Sim: sim.Options{Runs: 4, Length: 500, Tail: []float64{3}}}
}

func runAll(t *testing.T, job compare.Job, count int) (paths []string) {
	dir := t.TempDir()
	for i := range count {
		paths = append(paths, must(Run(t.Context(), job, Share{i, count}, dir)))
	}
	if entries := must(os.ReadDir(dir)); len(entries) != count {
		t.Errorf("%d shards left %v", count, entries)
	}
	return paths
}

func sameRows(t *testing.T, got, want *results.Result) {
	t.Helper()
	if diff := cmp.Diff(want.Rows, got.Rows, cmpopts.EquateNaNs()) + cmp.Diff(want.Settings, got.Settings); diff != "" || len(want.Rows) == 0 {
		t.Error(diff)
	}
}

func TestMergeGivesTheUnshardedRows(t *testing.T) {
	swept := smallJob("kleinrock-tandem")
	swept.Mode, swept.Sweep = compare.Both, must(compare.ParseSweep("load=0.3,0.6"))
	cold := smallJob("ftg-tandem")
	cold.Sim.Warmup = sim.NoWarmup
	for _, job := range []compare.Job{swept, cold} {
		want := must(job.Run(t.Context()))
		for _, count := range []int{1, 3, 9} { // nine leaves some shards empty
			paths := runAll(t, job, count)
			slices.Reverse(paths)
			sameRows(t, must(Merge(t.Context(), paths...)), want)
		}
	}
}

func TestMergeNeedsNoTraceFile(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"counts.txt": "1\n0\n2\n0\n0\n",
		"s.yaml":     "queues: [{name: Q}]\nflows: [{name: f, path: [Q], batch: {dist: trace, file: counts.txt}}]\n",
	} {
		must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	job := smallJob(filepath.Join(dir, "s.yaml"))
	paths := runAll(t, job, 2)
	must(0, os.RemoveAll(dir))
	sameRows(t, must(Merge(t.Context(), paths...)), must(job.Run(t.Context())))
}

func TestBadSetIsNamed(t *testing.T) {
	job := smallJob("on-off")
	good := runAll(t, job, 3)
	whole := must(os.ReadFile(good[1]))
	save := func(data []byte) string {
		path := filepath.Join(t.TempDir(), "odd.json")
		return must(path, os.WriteFile(path, data, 0o600))
	}
	from := func(change func(*compare.Job)) string {
		other := job
		change(&other)
		return runAll(t, other, 3)[1]
	}
	head, _, _ := plan(job)
	head.Share, head.Settings.Streams = Share{1, 3}, sim.Streams+1
	otherStreams := save(nil)
	must(0, writeFile(t.Context(), otherStreams, head, nil, nil))

	for want, odd := range map[string]string{
		"is repeated":             good[0],
		"is truncated":            save(whole[:len(whole)/2]),
		" truncated":              save(whole[:len(whole)-3]),
		"truncated":               save(nil),
		"is damaged":              save(bytes.Replace(whole, []byte(`"arrived":`), []byte(`"arrived":1`), 1)),
		"not a shard":             save([]byte("quantity,flow\n")),
		"upgrade sojourn":         save(bytes.Replace(whole, []byte(`"format":1`), []byte(`"format":2`), 1)),
		"random-stream version 2": otherStreams,
		"seed 7":                  from(func(j *compare.Job) { j.Sim.Seed = 7 }),
		"length 600":              from(func(j *compare.Job) { j.Sim.Length = 600 }),
		"another command":         from(func(j *compare.Job) { j.Mode = compare.Both }),
		"another scenario":        from(func(j *compare.Job) { j.Scenario = must(j.Scenario.AtLoad(0.5)) }),
		"split into 2":            runAll(t, job, 2)[1],
	} {
		_, err := Merge(t.Context(), odd, good[0], good[2])
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), odd) {
			t.Errorf("got %v; want %q and the file's name", err, want)
		}
	}
	if _, err := Merge(t.Context(), good[0], good[2]); err == nil || !strings.Contains(err.Error(), "shard 1/3") {
		t.Errorf("a missing shard gave %v", err)
	}
	job.Sim.Seed = 7
	if _, err := Run(t.Context(), job, Share{1, 3}, filepath.Dir(good[1])); err == nil || !bytes.Equal(must(os.ReadFile(good[1])), whole) {
		t.Errorf("writing over another job's shard gave %v", err)
	}
}

func TestResumeKeepsJobsApartAndMendsDamage(t *testing.T) {
	dir := t.TempDir()
	for _, change := range []func(*sim.Options){
		func(*sim.Options) {},
		func(o *sim.Options) { o.Runs = 6 },
		func(o *sim.Options) { o.Seed = 1 },
		func(o *sim.Options) { o.Tail = []float64{4} },
		func(o *sim.Options) { o.Warmup = 7 },
		func(o *sim.Options) { o.Precision = 0.2 },
	} {
		job := smallJob("kleinrock-tandem")
		change(&job.Sim)
		sameRows(t, must(Resume(t.Context(), job, dir)), must(job.Run(t.Context())))
		must(0, os.Truncate(must(filepath.Glob(filepath.Join(dir, "runs", "*", "*")))[0], 10))
	}
}

// The samples were written by the first release, and must merge in every later one.
func TestFormat1Merges(t *testing.T) {
	r := must(Merge(context.Background(), "testdata/format-1"))
	stored := must(results.ReadJSON(bytes.NewReader(must(os.ReadFile("testdata/format-1/result.json")))))[0]
	if r.Scenario.Name != stored.Scenario.Name || !cmp.Equal(r.Settings, stored.Settings) || len(stored.Rows) == 0 {
		t.Errorf("got %+v, want %+v", r.Settings, stored.Settings)
	}
	for _, want := range stored.Rows {
		if !slices.ContainsFunc(r.Rows, func(got results.Row) bool {
			return got.Key == want.Key && got.Sweep == want.Sweep && cmp.Equal(got.Value, want.Value, cmpopts.EquateApprox(1e-9, 0))
		}) {
			t.Errorf("the merge lacks %+v", want)
		}
	}
}

// FuzzMerge changes a shard and signs it anew, as only a fault in sojourn or on a disk could.
func FuzzMerge(f *testing.F) {
	job := smallJob("on-off")
	job.Sim.Runs, job.Sim.Length = 2, 20
	var parts struct {
		Shard json.RawMessage
		Runs  []json.RawMessage
	}
	must(0, json.Unmarshal(must(os.ReadFile(must(Run(f.Context(), job, Share{0, 1}, f.TempDir())))), &parts))
	f.Add([]byte(parts.Shard), []byte(parts.Runs[0]))
	path := filepath.Join(f.TempDir(), "shard.json")
	f.Fuzz(func(t *testing.T, head, run []byte) {
		sum := sha256.Sum256(slices.Concat(head, run, parts.Runs[1]))
		must(0, os.WriteFile(path, fmt.Appendf(nil, `{"format":1,"shard":%s,"runs":[%s,%s],"sha256":"%x"}`, head, run, parts.Runs[1], sum), 0o600))
		if r, err := Merge(t.Context(), path); err == nil && len(r.Rows) == 0 {
			t.Error("the merge gave neither rows nor an error")
		}
	})
}
