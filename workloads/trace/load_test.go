package trace

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

func TestEveryFormatHoweverSaved(t *testing.T) {
	encoded := func(e encoding.Encoding) func(string) string {
		return func(text string) string {
			saved, err := e.NewEncoder().String(text)
			require.NoError(t, err)
			return saved
		}
	}
	replaced := func(from, to string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, from, to) }
	}
	ways := map[string]func(string) string{
		"as it is":         strings.Clone,
		"byte-order mark":  encoded(unicode.UTF8BOM),
		"UTF-16":           encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"unmarked UTF-16":  encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":     encoded(charmap.Windows1252),
		"CRLF":             replaced("\n", "\r\n"),
		"CR":               replaced("\n", "\r"),
		"blank lines":      replaced("\n", "\n\n \t\n"),
		"trailing space":   replaced("\n", " \n"),
		"tabs":             replaced(" ", "\t"),
		"no last line end": strings.TrimSpace,
		"gzip":             gzipped,
		"zstd": func(text string) string {
			encoder, err := zstd.NewWriter(nil)
			require.NoError(t, err)
			return string(encoder.EncodeAll([]byte(text), nil))
		},
	}
	for format, text := range samples {
		for way, save := range ways {
			t.Run(format+"/"+way, func(t *testing.T) {
				trace := mustLoad(t, save(text), Options{})
				require.Equal(t, format, trace.Format)
				requireScene(t, trace)
			})
		}
		t.Run(format+"/title", func(t *testing.T) {
			requireScene(t, mustLoad(t, "Harbour survey (2024)\n\n"+text, Options{}))
		})
		t.Run(format+"/named", func(t *testing.T) { requireScene(t, mustLoad(t, text, Options{Format: format})) })
	}
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	w.Close()
	return out.String()
}

func TestDecimalCommasAndCommentedHeadersInLineFormats(t *testing.T) {
	for _, format := range []string{"ns-2", "bonnmotion", "one"} {
		requireScene(t, mustLoad(t, strings.ReplaceAll(samples[format], ".", ","), Options{}))
	}
	for _, format := range []string{"nodes-mobility", "one"} {
		trace := mustLoad(t, "# id time x y\n"+samples[format], Options{})
		require.Equal(t, format, trace.Format)
		requireScene(t, trace)
	}
}

func TestAFileCutOffInMidRecordIsNeverReadSilently(t *testing.T) {
	for format, text := range samples {
		for end := strings.LastIndexByte(text[:len(text)-1], '\n') + 2; end < len(text)-1; end++ {
			trace, err := loadText(t, text[:end], Options{})
			switch {
			case err != nil:
				require.ErrorContains(t, err, "standard input:", "%s cut to %q", format, text[:end])
			case !strings.Contains(warnings(trace), "cut off"):
				requireScene(t, trace)
			}
		}
	}
}

func TestAVeryLongLine(t *testing.T) {
	long := strings.Repeat("x", 2<<20)
	requireScene(t, mustLoad(t, "# "+long+"\n"+samples["nodes-mobility"], Options{}))
	requireScene(t, mustLoad(t, strings.Replace(samples["csv"], "Café", long, 1), Options{}))

	var line strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&line, "%d.0 %d.5 2.5 ", i, i)
	}
	trace := mustLoad(t, line.String()+"\n0 1 2\n", Options{})
	require.Len(t, trace.Tracks[0].Fixes, 100_000)
	require.Equal(t, []Fix{fix(0, 1, 2)}, trace.Tracks[1].Fixes)
}

func TestLoadRefusals(t *testing.T) {
	compressed := gzipped(strings.Repeat(samples["nodes-mobility"], 50))
	checkRefusals(t, []refusal{
		{"empty", "", Options{}, "standard input: there are no records"},
		{"only comments", "# nothing\n\n", Options{}, "there are no records"},
		{"prose", "\nDear reader\n", Options{}, `standard input:2: cannot tell the format from "Dear reader": name it with --format`},
		{"binary", "\x7fELF\x02\x01\x01\x00\x00", Options{}, "not a text file"},
		{"workbook", "PK\x03\x04\x14\x00", Options{}, "save the sheet as CSV"},
		{"cut gzip", compressed[:len(compressed)-6], Options{}, "the gzip data is cut off"},
		{"unknown format", "", Options{Format: "kml"}, `unknown --format "kml": use one of gpx, sumo-fcd`},
		{"unknown encoding", "", Options{Encoding: "klingon"}, `unknown encoding "klingon"`},
		{"unknown order", "", Options{DateOrder: "dym"}, "--date-order"},
		{"wrong format", samples["csv"], Options{Format: "one"}, "standard input:2: expected the header"},
		{"column of no table", samples["one"], Options{LabelColumn: "team"}, "needs a format with columns, such as CSV, and this is one"},
		{"long id", strings.Repeat("a", 2000) + " 0 (1, 2)\n", Options{}, "limit of 1024 bytes"},
		{"far", "0 0 (1e13, 2)\n", Options{}, "limit of 1e+12 on coordinates"},
		{"late", "0 1e13 (1, 2)\n", Options{}, "limit of 1e+12 seconds"},
	})
}

func TestLoadNamesTheFileAtFault(t *testing.T) {
	paths := writeFiles(t, "a.in", samples["nodes-mobility"], "b.csv", samples["csv"])
	_, err := Load(t.Context(), paths, Options{})
	require.EqualError(t, err, paths[1]+": this file is csv, but the one before it is nodes-mobility")
	_, err = Load(t.Context(), []string{paths[0], paths[0] + ".missing"}, Options{})
	require.ErrorContains(t, err, paths[0]+".missing: ")
	_, err = Load(t.Context(), []string{t.TempDir()}, Options{})
	require.ErrorContains(t, err, "this is a folder")
}

func TestProgressReachesTheSizeOfTheFiles(t *testing.T) {
	text := samples["nodes-mobility"]
	var read, total int64
	_, err := Load(t.Context(), writeFiles(t, "a", text, "b", text), Options{Progress: func(r, t int64) { read, total = r, t }})
	require.NoError(t, err)
	require.EqualValues(t, 2*len(text), total)
	require.Equal(t, total, read)
}

func TestCancellingEndsAWaitForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, w := io.Pipe()
	defer w.Close()
	go func() {
		_, _ = io.WriteString(w, samples["nodes-mobility"])
		cancel()
	}()
	_, err := Load(ctx, []string{"-"}, Options{Stdin: r})
	require.ErrorIs(t, err, context.Canceled)
}

func TestSizeLimits(t *testing.T) {
	require.NoError(t, CheckSize(1000, 100_000))
	require.ErrorContains(t, CheckSize(intake.MaxEntities+1, 0), "limit of 10000000 entities")
	require.ErrorContains(t, CheckSize(1, intake.MaxRecords+1), "limit of 250000000 records")

	defer debug.SetMemoryLimit(debug.SetMemoryLimit(36 << 20))
	_, err := loadText(t, strings.Repeat("0 0 (1, 2)\n", 400_000), Options{})
	require.ErrorContains(t, err, "exceeds the limit on memory, which is 36 MiB here")
}
