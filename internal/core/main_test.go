package core_test

import (
	"flag"
	"log"
	"testing"
)

// TestMain fixes the seed. -rapid.seed=0 -rapid.checks=N searches further.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}
