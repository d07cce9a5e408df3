package trace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/bonnmotion"
	"github.com/sddm/sddm/workloads/trace/internal/csv"
	"github.com/sddm/sddm/workloads/trace/internal/gpx"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/json"
	"github.com/sddm/sddm/workloads/trace/internal/nodes"
	"github.com/sddm/sddm/workloads/trace/internal/ns2"
	"github.com/sddm/sddm/workloads/trace/internal/one"
	"github.com/sddm/sddm/workloads/trace/internal/sumo"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// formats is in the order of recognition: those with unmistakable syntax come first.
func formats() []intake.Format {
	return slices.Concat(
		[]intake.Format{gpx.Format(), sumo.Format()},
		json.Formats(),
		[]intake.Format{ns2.Format(), nodes.Format(), csv.Format(), one.Format(), bonnmotion.Format(), bonnmotion.Format3D()},
	)
}

// Formats lists the values that Options.Format may take.
func Formats() (names []string) {
	for _, f := range formats() {
		names = append(names, f.Name)
	}
	return names
}

const maxSampleBytes = 16 << 20

// detect samples src and returns its format, or nil if it has no content. It looks further only
// if it must, for a file may open with a very long comment.
func detect(src *intake.Source, o *intake.Options) (*intake.Format, error) {
	for size := intake.SampleBytes; ; size *= 16 {
		text := src.Lines.Peek(size)
		last := len(text) < size || size >= maxSampleBytes
		src.Sample = intake.NewSample(src.Path, o, text, size)
		for _, f := range formats() {
			if (o.Format == "" || o.Format == f.Name) && f.Recognise(src.Sample) {
				return &f, nil
			}
		}
		if last || len(src.Sample.Lines) == intake.SampleLines {
			return unrecognised(src, o.Format)
		}
	}
}

func unrecognised(src *intake.Source, named string) (*intake.Format, error) {
	if len(src.Sample.Lines) == 0 {
		return nil, src.EachLine(nil, func([]byte) error {
			return fmt.Errorf("no record is recognisable within the limit of %d MiB from the start", maxSampleBytes>>20)
		})
	}
	for _, f := range formats() {
		if named == f.Name || named == "" && f.Resembles != nil && f.Resembles(src.Sample) {
			return &f, nil
		}
	}
	refusal := fmt.Errorf("cannot tell the format from %s: name it with --format (%s); "+
		"for a table without a header, give --id-column, --time-column, --x-column and --y-column by number from 1",
		value.Quote(src.Sample.Lines[0]), strings.Join(Formats(), ", "))
	// A read error close to the start is the likelier cause.
	first := 0
	for src.Lines.Number() < intake.SampleLines {
		line, ok := src.Lines.Next()
		if !ok {
			break
		}
		if first == 0 && len(intake.Content(line)) > 0 {
			first = src.Lines.Number()
		}
	}
	if err := src.Lines.Err(); err != nil {
		return nil, src.Fail(err)
	}
	return nil, src.FailAt(first, refusal)
}
