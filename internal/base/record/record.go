// Package record guards what a release has promised: the exported Go API, the flags and the JSON
// keys. Each is recorded as sorted lines of text, to which a later version may only add.
package record

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// Check compares the facts of this version with the record at path. It fails if a recorded fact no
// longer holds, or if a new one is not recorded. With SDDM_RECORD=1 it records the new ones.
func Check(path string, facts []string) error {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	facts = slices.Compact(slices.Sorted(slices.Values(facts)))
	if lost := missingFrom(facts, recorded); lost != "" {
		return fmt.Errorf("an incompatible change; %s promises:\n%s", path, lost)
	}
	added := missingFrom(recorded, facts)
	switch {
	case added == "":
		return nil
	case os.Getenv("SDDM_RECORD") == "1":
		return os.WriteFile(path, []byte(strings.Join(facts, "\n")+"\n"), 0o666)
	}
	return fmt.Errorf("not yet in %s; test with SDDM_RECORD=1 to promise them for good:\n%s", path, added)
}

func missingFrom(have, want []string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(want), func(line string) bool { return slices.Contains(have, line) }), "\n")
}
