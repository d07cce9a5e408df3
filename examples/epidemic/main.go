// Epidemic spreads a disease among people who wander about a town.
//
// The people are dealt out among the federates, and the answer does not depend on how many there
// are:
//
//	go run ./examples/epidemic -federates 8
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"slices"

	"github.com/sddm/sddm/fdk"
)

// A study is one run's parameters. A tick is a day.
type study struct {
	people, days int
	townSide     int
	seed         uint64
}

var town = study{people: 2000, days: 120, townSide: 400, seed: 1}

// run returns the number of new cases on each day.
func (s study) run(ctx context.Context, t fdk.Transport, federates int) ([]float64, error) {
	side := float64(s.townSide)
	federation := fdk.Federation{
		Dimensions:   []fdk.Dimension{{Name: "x", Hi: side, Cell: contactRadius}, {Name: "y", Hi: side, Cell: contactRadius}},
		Objects:      []fdk.ObjectClass{{Name: "Carrier", Attributes: []string{"position"}}},
		Interactions: []fdk.InteractionClass{{Name: "Census", Parameters: []string{"cases"}}},
	}
	models := map[string]fdk.Model{}
	cohorts := make([]cohort, federates)
	for i := range cohorts {
		name := fmt.Sprint("cohort ", i)
		cohorts[i] = cohort{study: s, number: i, of: federates}
		federation.Members, models[name] = append(federation.Members, fdk.Member{Name: name}), cohorts[i].live
	}
	if err := fdk.Run(ctx, t, federation, models); err != nil {
		return nil, err
	}
	return cohorts[0].cases, nil
}

func (s study) summary(cases []float64) string {
	total, peak := 0.0, slices.Max(cases)
	for _, n := range cases {
		total += n
	}
	return fmt.Sprintf("%v of %d people caught it; the worst day was %d, with %v new cases",
		total, s.people, slices.Index(cases, peak), peak)
}

func main() {
	federates := flag.Uint("federates", 2, "how many federates share the people")
	flag.Uint64Var(&town.seed, "seed", town.seed, "picks the walks and the infections")
	flag.Parse()
	cases, err := town.run(context.Background(), fdk.Local(), int(*federates))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(town.summary(cases))
}
