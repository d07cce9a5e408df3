package main

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sddm/sddm/cmd/sddm/internal/atomicfile"
	"github.com/sddm/sddm/cmd/sddm/internal/report"
	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
)

// reportFlags ask for an HTML page about a run.
type reportFlags struct {
	path string
}

func (f *reportFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "report", "", "write charts, a map and tables to this self-contained HTML `FILE`")
}

func (f *reportFlags) check(traces []string) error {
	if f.path == standardOutput {
		return errors.New("--report needs the name of a file, not -")
	}
	return checkOutput(f.path, traces)
}

func (f *reportFlags) writeReplay(subject report.Subject, plan *replay.Plan, s *replay.Summary) error {
	return f.write(func(w io.Writer) error { return report.Replay(w, subject, plan, s) })
}

func (f *reportFlags) writeStudy(subject report.Subject, s *study.Study) error {
	return f.write(func(w io.Writer) error { return report.Study(w, subject, s) })
}

func (f *reportFlags) write(page func(io.Writer) error) error {
	if f.path == "" {
		return nil
	}
	return atomicfile.Write(f.path, page)
}

// reportSubject describes a run once its transport has been opened.
func reportSubject(cmd *cobra.Command, in *input, scheme string, nats *natsFlags) report.Subject {
	s := report.Subject{
		Input: in.name, About: in.about, Scheme: scheme, Transport: cmp.Or(nats.transport, transportLocal), Version: version(),
	}
	words, withheld := commandWords(cmd)
	if withheld != nil {
		s.CommandNote = "The way to the NATS server is left out: set " + strings.Join(withheld, ", ") + " first."
		if !cmd.Flags().Changed("transport") {
			words = append(words, "--transport="+s.Transport) // which --nats implied
		}
	}
	s.Command = shellLine(words...)
	return s
}

// commandWords returns the command that is running, but for the flags that may hold a secret. In
// their place it names the variables that do the same. Even the URL goes, as it can hold a password
// or a token.
func commandWords(cmd *cobra.Command) (words, withheld []string) {
	words = []string{"sddm", cmd.Name()}
	for _, path := range cmd.Flags().Args() {
		if len(path) > 1 && path[0] == '-' {
			path = "./" + path
		}
		words = append(words, path)
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		for _, secret := range new(natsAccess).settings() {
			if secret.flag == f.Name {
				withheld = append(withheld, secret.variable)
				return
			}
		}
		words = append(words, flagWord(f))
	})
	return words, withheld
}

func flagWord(f *pflag.Flag) string {
	value := f.Value.String()
	if list, ok := f.Value.(pflag.SliceValue); ok {
		value = strings.Join(list.GetSlice(), ",")
	}
	if value != "" && value == f.NoOptDefVal {
		return "--" + f.Name
	}
	return "--" + f.Name + "=" + value
}
