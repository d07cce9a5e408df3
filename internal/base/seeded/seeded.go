// Package seeded makes a package's rapid properties the same in every run.
package seeded

import (
	"flag"
	"log"
	"testing"
)

// Main is a TestMain that fixes the seed. -rapid.seed=0 -rapid.checks=N searches further.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}
