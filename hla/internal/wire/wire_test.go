package wire

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func full() Args {
	long := bytes.Repeat([]byte("v"), 20_000)
	return Args{
		Class: 1, Object: 2, Member: 3, Federate: 4, Dimension: 5, Region: 6, Transport: 7,
		Set: []Handle{8, 9}, Values: []Value{{1, nil}, {2, long}}, Pairs: []Pair{{[]Handle{1}, []Handle{2, 3}}}, Tag: []byte("tag"),
		Time: Time{-5, true}, SentOrder: 1, ReceivedOrder: 1, Retraction: 10, Conveyed: [][]Range{{{1, Bounds{0, 300}}}},
		Flag: true, Number: 300, Bounds: Bounds{1, 1 << 31}, Name: "né", Federation: "f", FederateType: "t", TimeName: "time", Names: []string{"", "b"},
		Modules:  []Module{{PlainModule, "m", long}, {ZippedModule, "", []byte("z")}, {URLModule, "u", nil}},
		MIM:      Module{PlainModule, "mim", []byte("x")},
		Settings: "s", Credentials: PlainTextPassword("p"), Executions: []Execution{{"f", "time"}},
	}
}

func TestEveryMessageReadsAsItWasWritten(t *testing.T) {
	var d Decoder
	a := full()
	for s := Connect; int(s) < len(services); s++ {
		call, result := AppendCall(nil, s, &a), AppendResult(nil, s, &a)
		read, err := d.Call(call)
		require.NoError(t, err, s)
		assert.Equal(t, call, AppendCall(nil, read, &d.Args), s)
		read, err = d.Response(result)
		require.NoError(t, err, s)
		assert.Equal(t, result, AppendResult(nil, read, &d.Args), s)
	}
	for c := ConnectionLost; int(c) < len(callbacks); c++ {
		callback := AppendCallback(nil, c, &a)
		read, err := d.Callback(callback)
		require.NoError(t, err, c)
		assert.Equal(t, callback, AppendCallback(nil, read, &d.Args), c)
	}
}

func TestTheBytesOfAReflection(t *testing.T) {
	a := Args{Object: 7, Values: []Value{{2, []byte("hi")}}, Transport: Reliable, Federate: 3, Time: Time{9, true}, SentOrder: TimestampOrder}
	want := "820236 0a060a0400000007 120e0a0c0a060a040000000212026869 22060a0400000001 2a060a0400000003 3a0a0a080000000000000009 4001"
	assert.Equal(t, strings.ReplaceAll(want, " ", ""), hex.EncodeToString(AppendCallback(nil, ReflectAttributeValuesWithTime, &a)))
}

func TestSetsAndValuesAreSortedAndTheLaterValueStands(t *testing.T) {
	var d Decoder
	a := Args{Set: []Handle{3, 1, 3}, Values: []Value{{2, []byte("a")}, {1, []byte("b")}, {2, []byte("c")}}}
	_, err := d.Call(AppendCall(nil, SendInteractionWithRegions, &a))
	require.NoError(t, err)
	assert.Equal(t, []Handle{1, 3}, d.Set)
	assert.Equal(t, a.Values[1:], d.Values)
}

func TestTheTablesAgreeWithTheProtocols(t *testing.T) {
	table, err := os.ReadFile("../../../../shared/hla/services.tsv")
	if err != nil {
		t.Skip("the protocol's table is not here")
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		row := strings.Split(line, "\t")
		n, err := strconv.Atoi(row[3])
		require.NoError(t, err)
		ours := Callback(n).signature()
		if row[0] == "call" {
			ours = Service(n).signature()
			assert.Equal(t, row[1], ours.name)
		}
		if row[7] != "3" && !strings.Contains(row[1], "Save") && !strings.Contains(row[1], "Restore") {
			assert.Equal(t, row[1], ours.name)
			assert.Len(t, ours.arguments, strings.Count(row[5], ":")/2, row[1])
			assert.Len(t, ours.result, strings.Count(row[6], ":")/2, row[1])
		}
	}
}

func TestSequencesWrap(t *testing.T) {
	const last = NoSequence - 1
	assert.Zero(t, last.Next())
	assert.True(t, last.Next().After(last))
	assert.False(t, last.After(5))
	assert.False(t, last.After(last))
	assert.True(t, last.After(NoSequence))
	assert.False(t, NoSequence.After(0))
}

func TestAClaimedLengthTakesNoMemory(t *testing.T) {
	r := FrameReader{Source: bytes.NewReader(Header{}.Append(nil, 60<<20)), Limit: 64 << 20}
	_, _, err := r.Next()
	assert.ErrorIs(t, err, io.EOF)
	assert.Len(t, r.buffer, readBytes)
}

// However a stream is cut up, its frames are the same bytes, up to an error that says why they end.
func FuzzFrames(f *testing.F) {
	f.Add(Header{1, 2, 3, Heartbeat}.AppendControl(Header{}.AppendControl(nil, 1)))
	f.Add(Header{}.AppendControl(Header{}.AppendControl(nil, make([]uint32, 20_000)...)))
	f.Add([]byte("GET / HTTP/1.1"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		for _, source := range []io.Reader{bytes.NewReader(stream), iotest.OneByteReader(bytes.NewReader(stream))} {
			r, rest := FrameReader{Source: source, Limit: 100_000}, stream
			h, payload, err := r.Next()
			for ; err == nil; h, payload, err = r.Next() {
				var same bool
				rest, same = bytes.CutPrefix(rest, append(h.Append(nil, len(payload)), payload...))
				require.True(t, same)
			}
			_, badSize := errors.AsType[*SizeError](err)
			require.True(t, badSize || errors.Is(err, io.EOF) && bytes.Equal(rest, r.unread) && !r.Ready())
		}
	})
}

// What can be read can be written, and then reads the same.
func FuzzCall(f *testing.F) {
	a := full()
	a.Values[1].Data, a.Modules[0].Content = []byte("v"), []byte("m")
	for _, s := range []Service{ConnectWithConfigurationAndCredentials, CreateFederationExecutionWithMIMAndTime, SendInteractionWithRegionsAndTime, SetRangeBounds} {
		f.Add(AppendCall(nil, s, &a))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		var d, again Decoder
		s, err := d.Call(message)
		if err != nil || s >= 1<<29 {
			return
		}
		d.Modules = append(d.Modules, Module{}) // a call of one module may have come without it
		written := AppendCall(nil, s, &d.Args)
		_, err = again.Call(written)
		require.NoError(t, err)
		require.Equal(t, written, AppendCall(nil, s, &again.Args))
	})
}
