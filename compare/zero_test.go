package compare_test

import (
	"io"
	"testing"

	"github.com/sojourn/sojourn/compare"
	"github.com/sojourn/sojourn/compare/check"
	"github.com/sojourn/sojourn/compare/plots"
	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/compare/shard"
	"github.com/sojourn/sojourn/compare/studies"
	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim"
)

func failure[T any](_ T, err error) error { return err }

type emptyStore struct{}

func (emptyStore) Replication(int, int64, func() (*sim.Replication, error)) (*sim.Replication, error) {
	return new(sim.Replication), nil
}

func TestNothingGivesAnErrorAndNoPanic(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	s, err := scenarios.Load("mm1")
	if err != nil {
		t.Fatal(err)
	}
	for i, err := range []error{
		failure(sim.Simulate(ctx, nil, sim.Options{})),
		failure(sim.Simulate(ctx, &scenarios.Scenario{}, sim.Options{})),
		failure(sim.Simulate(ctx, s, sim.Options{Store: emptyStore{}})),
		failure(sim.Replicate(ctx, s, sim.Options{}, -1)),
		sim.Timeline(ctx, s, sim.Options{}, nil),
		new(sim.Replication).UnmarshalJSON([]byte("{}")),
		failure(compare.Job{}.Run(ctx)),
		failure(compare.Job{Scenario: s, Mode: 9}.Run(ctx)),
		failure(compare.Job{Scenario: s, Sweep: &results.Sweep{}}.Run(ctx)),
		failure(compare.Judge(ctx, nil, nil)),
		failure(check.Run(ctx, compare.Job{}, []check.Claim{{}}, 0)),
		failure(check.Run(ctx, compare.Job{Scenario: s}, []check.Claim{{}}, 0)),
		failure(shard.Run(ctx, compare.Job{Scenario: s}, shard.Share{}, dir)),
		failure(shard.Resume(ctx, compare.Job{}, dir)),
		failure(shard.Merge(ctx)),
		failure(shard.Slurm{}.Script(ctx)),
		shard.Save(ctx, dir, nil),
		studies.Save(ctx, dir, nil),
		results.Collection{nil}.WriteCSV(io.Discard),
		results.Collection{nil}.WriteJSON(io.Discard),
	} {
		if err == nil {
			t.Errorf("call %d gave no error", i)
		}
	}
	for _, r := range []*results.Result{nil, {}, {Scenario: s}} {
		if charts := plots.Of(r); len(charts) > 0 {
			t.Errorf("an empty result has %d charts", len(charts))
		}
		for _, d := range []*render.Document{render.Describe(r), check.Describe(r)} {
			if err := d.Write(io.Discard, render.Text); err != nil {
				t.Error(err)
			}
		}
	}
}
