package report_test

import (
	"context"
	"fmt"
	"log"
	"regexp"
	"strings"

	"github.com/sojourn/sojourn/compare"
	"github.com/sojourn/sojourn/compare/report"
	"github.com/sojourn/sojourn/scenarios"
)

func ExampleWrite() {
	s, err := scenarios.Load("mm1")
	if err != nil {
		log.Fatal(err)
	}
	r, err := compare.Job{Scenario: s, Mode: compare.SolveOnly}.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	var page strings.Builder
	if err := report.Write(&page, r, []string{"sojourn", "solve", "mm1"}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(regexp.MustCompile("<code>.*</code>").FindString(page.String()))
	// Output: <code>sojourn solve mm1</code>
}
