package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A suite is some tests that run on one thread, so that a fault is caught every time or never.
type suite struct {
	dir     string // from the module's root
	flags   []string
	reaches []string // how the paths of the files that it tests begin
}

// The quickest come first.
var suites = []suite{
	{"proofs/races", nil, []string{""}},
	{"proofs", []string{"-test.run=^Test(Example|Lemma2|.*Router)", "-rapid.shrinktime=0", "-rapid.nofailfile"},
		[]string{"stm/", "interest/", "distlist/", router}},
	{"proofs/simulator", []string{"-test.run=^Test(EverySeed|Scenarios)", "-shrink=false"}, []string{""}},
}

// A build is the suites' test programs, with the faults in them.
type build struct{ root, dir string }

func (b build) compile(faults []fault) error {
	files, err := plant(b.root, faults)
	if err != nil {
		return err
	}
	overlay, err := writeOverlay(b.dir, files)
	if err != nil {
		return err
	}
	cmd := exec.Command("go", "test", "-c", "-tags=invariants", "-vet=off", "-overlay", overlay, "-o", b.dir+string(filepath.Separator))
	for _, s := range suites {
		cmd.Args = append(cmd.Args, "./"+s.dir)
	}
	cmd.Dir = b.root
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("the faults do not compile: %w\n%s", err, out)
	}
	return nil
}

// try returns the first test that fails with a fault switched on, or "". The zero fault runs all suites with none.
func (b build) try(f fault) (test string, err error) {
	for _, s := range suites {
		if f.file != "" && !slices.ContainsFunc(s.reaches, func(start string) bool { return strings.HasPrefix(f.file, start) }) {
			continue
		}
		cmd := exec.Command(filepath.Join(b.dir, filepath.Base(s.dir)+".test"), append([]string{"-test.failfast", "-test.timeout=10m"}, s.flags...)...)
		cmd.Dir, cmd.Env = filepath.Join(b.root, s.dir), append(os.Environ(), switchVariable+"="+f.name)
		if out, err := cmd.CombinedOutput(); err != nil {
			return failedTest(string(out), err)
		}
	}
	return "", nil
}

var (
	failure    = regexp.MustCompile(`(?m)^--- FAIL: (\w+)`)
	failedSeed = regexp.MustCompile(`seed \d+`)
)

// failedTest reads the output of a test program that has failed. If no test is to blame, as when it has run
// out of time, that is an error and no catch.
func failedTest(out string, exit error) (string, error) {
	test := failure.FindStringSubmatch(out)
	if test == nil {
		return "", fmt.Errorf("%w, but no test failed:\n%s", exit, out)
	}
	return strings.TrimSpace(test[1] + " " + failedSeed.FindString(out)), nil
}
