package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sojourn/sojourn/compare/render"
	"github.com/sojourn/sojourn/compare/studies"
	"github.com/sojourn/sojourn/results"
)

type reproduceFlags struct {
	method methodFlags
	format format
	dir    string
	plots  plotFlags
}

func reproduceCommand(c *console) *cobra.Command {
	var f reproduceFlags
	cmd := &cobra.Command{
		Use:   "reproduce [STUDY...]",
		Short: "Reproduce the papers' tables and figures",
		Long: `Reproduce runs the named studies, or all of them, and sets our figures beside
the papers'. It exits 1 only if simulation contradicts one of our own exact
values or bounds; where a paper is wrong, the text says so.`,
		Example: `  sojourn reproduce tandem
  sojourn reproduce tandem --format latex
  sojourn reproduce --out results/papers`,
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(c, cmd, args) },
	}
	for _, s := range studies.All() {
		cmd.ValidArgs = append(cmd.ValidArgs, cobra.CompletionWithDesc(s.Name, s.Summary))
	}
	cmd.Flags().SortFlags = false
	f.format.add(cmd)
	addDir(cmd, &f.dir, "out", "also write the tables, rows and figures to `DIR`, with an index")
	f.plots.add(cmd)
	f.method.addPoints(cmd)
	f.method.addSolver(cmd)
	f.method.addSimulation(cmd)
	return cmd
}

func chooseStudies(names []string) ([]studies.Study, error) {
	if len(names) == 0 {
		return studies.All(), nil
	}
	var chosen []studies.Study
	for i, name := range names {
		s, err := studies.Find(name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(names[:i], name) {
			chosen = append(chosen, s)
		}
	}
	return chosen, nil
}

func (f *reproduceFlags) run(c *console, cmd *cobra.Command, names []string) error {
	chosen, err := chooseStudies(names)
	if err = cmp.Or(err, probe("", f.dir, f.plots.dir)); err != nil {
		return err
	}
	var all results.Collection
	var verdict error
	for i, s := range chosen {
		opts := studies.Options{Sim: f.method.sim, MaxStates: f.method.maxStates, Charts: f.dir != "" || f.plots.dir != ""}
		opts.Sim.Progress = c.progress(s.Name)
		outcome, err := s.Run(cmd.Context(), opts)
		if err == nil {
			err = f.deliver(c, cmd, outcome, i > 0)
		}
		if err != nil {
			return err
		}
		if outcome.Disagrees() {
			verdict = errDisagreement
		}
		if !f.format.forPeople() {
			all = append(all, outcome.Results...)
		}
	}
	if !f.format.forPeople() {
		err = f.format.write(c.out, all, nil)
	}
	return cmp.Or(err, verdict)
}

// deliver gives out each study as it ends, so that an interrupt loses only the one in hand.
func (f *reproduceFlags) deliver(c *console, cmd *cobra.Command, outcome *studies.Outcome, later bool) error {
	c.endProgress()
	if f.format.forPeople() {
		if later {
			_, _ = fmt.Fprint(c.out, "\n\n") // c.out keeps a failure for the next write
		}
		if err := outcome.Document.Write(c.out, render.Format(f.format)); err != nil {
			return err
		}
	}
	for _, r := range outcome.Results {
		for _, note := range r.Notes {
			if note.Level == results.Warning {
				c.warn(fmt.Sprintf("%s: %s: %s", r.Title(), note.From, note.Text))
			}
		}
	}
	if f.dir != "" {
		if err := studies.Save(f.dir, []*studies.Outcome{outcome}); err != nil {
			return err
		}
	}
	return f.plots.save(cmd.Context(), outcome.Charts)
}
