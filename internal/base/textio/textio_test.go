package textio

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func decodeAll(r io.Reader, o Options) (text string, guessed bool, err error) {
	decoded, err := Decode(r, o)
	if err != nil {
		return "", false, err
	}
	defer decoded.Close()
	all, err := io.ReadAll(decoded)
	return string(all), decoded.Guessed(), err
}

func TestDecode(t *testing.T) {
	for name, c := range map[string]struct {
		stored, encoding, want string
		guessed                bool
	}{
		"empty":           {},
		"UTF-8":           {stored: "é€😀\n", want: "é€😀\n"},
		"marks":           {stored: "\uFEFFa\n\uFEFFb", want: "a\nb"},
		"line ends":       {stored: "a\r\nb\rc\n\r\r\n", want: "a\nb\nc\n\n\n"},
		"UTF-16 LE":       {stored: "\xff\xfe\xe9\x00\r\x00\n\x00", want: "é\n"},
		"UTF-16 BE":       {stored: "\xfe\xff\x00\xe9", want: "é"},
		"unmarked UTF-16": {stored: "a\x00b\x00", want: "ab"},
		"UTF-32":          {stored: "\xff\xfe\x00\x00a\x00\x00\x00", want: "a"},
		"Windows-1252":    {stored: "\x80 \x81 caf\xe9", want: "€ \u0081 café", guessed: true},
		"mixed":           {stored: "é \xe9 é", want: "é é é", guessed: true},
		"named":           {stored: "\xc4\xe0", encoding: "windows-1251", want: "Да"},
		"mark beats name": {stored: "\uFEFFДа", encoding: "windows-1251", want: "Да"},
		"bzip2":           {stored: "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x63\x3e\xd6\xe2\x00\x00\x00\xc1\x00\x00\x10\x20\x00\x20\x00\x21\x00\x82\xb1\x77\x24\x53\x85\x09\x06\x33\xed\x6e\x20", want: "a\n"},
	} {
		t.Run(name, func(t *testing.T) {
			// Reading a byte at a time cuts every character and line end in two.
			for _, r := range []io.Reader{strings.NewReader(c.stored), iotest.OneByteReader(strings.NewReader(c.stored))} {
				text, guessed, err := decodeAll(r, Options{Encoding: c.encoding})
				require.NoError(t, err)
				require.Equal(t, c.want, text)
				require.Equal(t, c.guessed, guessed)
			}
		})
	}
}

func TestDecodePassesOnReadErrors(t *testing.T) {
	broken := errors.New("broken disk")
	for _, start := range []string{"", "a", "\x1f\x8b\x08", "some longer text"} {
		_, _, err := decodeAll(io.MultiReader(strings.NewReader(start), iotest.ErrReader(broken)), Options{})
		require.ErrorIs(t, err, broken)
	}
}

func TestExpansionIsLimited(t *testing.T) {
	encoder, err := zstd.NewWriter(nil)
	require.NoError(t, err)
	frame := encoder.EncodeAll(bytes.Repeat([]byte("0 0 (1, 2)\n"), 100_000), nil)
	text, err := Decode(bytes.NewReader(bytes.Repeat(frame, 10_000)), Options{})
	require.NoError(t, err)
	defer text.Close()
	n, err := io.Copy(io.Discard, text)
	require.ErrorContains(t, err, "limit on expanded size")
	require.Less(t, n, int64(2*freeExpansion))
}

func TestLinesAndBlocksNumberAlike(t *testing.T) {
	text := strings.Repeat("a line\n\n", 30_000) + strings.Repeat("x", 3*bufferSize) + "\nlast"
	want := strings.Split(text, "\n")
	lines := NewLines(iotest.HalfReader(strings.NewReader(text)))
	require.Equal(t, "a l", string(lines.Peek(3)))
	var got []string
	for {
		line, ok := lines.Next()
		if !ok {
			break
		}
		got = append(got, string(line))
		if block, first, ok := lines.NextBlock(); ok {
			require.Equal(t, len(got)+1, first)
			got = append(got, strings.Split(strings.TrimSuffix(string(block), "\n"), "\n")...)
		}
		require.Equal(t, len(got), lines.Number())
		require.Equal(t, len(got) == len(want), lines.Unterminated())
	}
	require.NoError(t, lines.Err())
	require.Equal(t, want, got)
}

func TestTextBeforeAnErrorIsNotALine(t *testing.T) {
	lines := NewLines(io.MultiReader(strings.NewReader("1 2\n3 4"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	_, ok := lines.Next()
	require.True(t, ok)
	_, ok = lines.Next()
	require.False(t, ok)
	require.ErrorIs(t, lines.Err(), io.ErrUnexpectedEOF)
	require.Equal(t, 2, lines.Number())
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte{'x'}, 1024)), nil }

func TestLineLengthIsLimited(t *testing.T) {
	lines := NewLines(endless{})
	_, ok := lines.Next()
	require.False(t, ok)
	require.ErrorIs(t, lines.Err(), ErrLongLine)
}

func readRows(text string, separator byte) (all [][]string, err error) {
	rows := NewRows(NewLines(strings.NewReader(text)), separator)
	for fields, ok := rows.Next(); ok; fields, ok = rows.Next() {
		row := make([]string, len(fields))
		for i := range fields {
			row[i] = string(fields[i])
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

func TestRowsReadWhatEncodingCSVWrites(t *testing.T) {
	field := rapid.Map(rapid.StringOf(rapid.RuneFrom([]rune("a\",;\t\n é"))), strings.TrimSpace)
	rapid.Check(t, func(t *rapid.T) {
		table := rapid.SliceOfN(rapid.SliceOfN(field, 1, 4), 1, 4).Draw(t, "table")
		separator := rapid.SampledFrom([]byte(",;\t")).Draw(t, "separator")
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = rune(separator)
		require.NoError(t, w.WriteAll(table))
		got, err := readRows(text.String(), separator)
		require.NoError(t, err)
		require.Equal(t, table, got)
	})
}

func TestRowsAsPeopleTypeThem(t *testing.T) {
	got, err := readRows(` "a,b" , 5" disk ,`, ',')
	require.NoError(t, err)
	require.Equal(t, [][]string{{"a,b", `5" disk`, ""}}, got)

	got, err = readRows("  a \t \"b c\"  d ", ' ')
	require.NoError(t, err)
	require.Equal(t, [][]string{{"a", "b c", "d"}}, got)

	_, err = readRows(strings.Repeat(",", maxFields), ',')
	require.ErrorContains(t, err, "limit of 65536 fields")
}
