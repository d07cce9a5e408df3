package link

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// goldenFrames are the frames in testdata/v2. Those files never change: another format is another version.
func goldenFrames() map[string]frame {
	intro, id := introduction{"f1", 1500 * time.Millisecond}, idOf(1)
	sightings := []sighting{{7, heard, false, 0}, {8, admitted, true, 0}, {idOf(0), met, false, 300}}
	return map[string]frame{
		"hello":    {2, id, &hello{introduction: intro, timeout: testTimeout, frameBytes: 8192, asks: true, sightings: sightings[:2]}},
		"farewell": {2, id, &hello{introduction: intro, timeout: testTimeout, frameBytes: 8192, presence: departed, sightings: sightings}},
		"abort":    {2, id, &hello{introduction: intro, timeout: testTimeout, frameBytes: 8192, presence: aborted, sightings: sightings, reason: "why"}},
		"refusal":  {2, id, &refusal{intro, 1003}},
		"verdict":  {2, id, &verdict{idOf(0), true, "silent"}},
		"data":     {2, id, &data{[]mark{{idOf(0), 1, 0, 0}, {idOf(2), 300, 200, 190}}, 0, []byte("payload")}},
		"groups":   {2, id, &data{[]mark{{idOf(0), 1, 0, 0}}, flagGroups, []byte{5, 0, 0, 0}}},
		"packed":   {2, id, &data{[]mark{{idOf(0), 1, 0, 0}}, flagCompressed | flagMore, []byte{10, 4, 'a', 'b', 17, 2}}},
		"status":   {2, id, &status{[]report{{mark{idOf(0), 9, 4, 3}, 2, 1, true, []gap{{5, 2}, {9, 1}}}, {mark: mark{peer: idOf(2)}}}}},
		"fragment": {2, id, &fragment{9, 1, 3, []byte("part")}},
	}
}

func readGolden(t testing.TB, version, name string) []byte {
	text, err := os.ReadFile(filepath.Join("testdata", version, name+".hex"))
	require.NoError(t, err)
	b, err := hex.DecodeString(strings.TrimSpace(string(text)))
	require.NoError(t, err)
	return b
}

func seal(b []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(b), crc32.ChecksumIEEE(b))
}

func TestGoldenFramesOfVersion2(t *testing.T) {
	for name, want := range goldenFrames() {
		b := readGolden(t, "v2", name)
		got, err := decode(b)
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
		assert.Equal(t, b, want.encode(), name)
	}
	c, err := goldenFrames()["packed"].message.(*data).content()
	require.NoError(t, err)
	assert.Equal(t, "ababababab", string(c.bytes))
}

func TestEveryFlippedBitAndTruncationIsNoticed(t *testing.T) {
	for name := range goldenFrames() {
		b := readGolden(t, "v2", name)
		for bit := range 8 * len(b) {
			damaged := slices.Clone(b)
			damaged[bit/8] ^= 1 << (bit % 8)
			_, err := decode(damaged)
			require.Error(t, err, "%s, bit %d", name, bit)
			_, err = decode(b[:bit/8])
			require.Error(t, err, "%s, %d bytes", name, bit/8)
		}
	}
}

func TestPieceThatCannotBeUnpackedNamesItsSender(t *testing.T) {
	for name, d := range map[string]data{
		"claims a gigabyte": {flags: flagCompressed, body: binary.AppendUvarint(nil, 1<<30)},
		"corrupt block":     {flags: flagCompressed, body: []byte{10, 0xff}},
		"oversized":         {body: make([]byte, maxPieceBytes+1)},
		"short group mask":  {flags: flagGroups, body: []byte{1}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newNetwork(t).openAll(2)
			d.marks = []mark{{peer: idOf(0), sent: 1}}
			f[0].Handle(frame{wireVersion, idOf(1), &d}.encode())
			f[0].read()
			assert.Equal(t, []string{"met", "lost: it sent a piece that cannot be unpacked"}, f[0].newsOf(f[1]))
			assert.Empty(t, f[0].got)
		})
	}
}

// FuzzHandle gives a running link arbitrary bytes, as they are and with a valid checksum.
func FuzzHandle(f *testing.F) {
	for name := range goldenFrames() {
		b := readGolden(f, "v2", name)
		f.Add(b[:len(b)-checksumBytes])
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		n := newNetwork(t)
		a := n.openAll(2)[0]
		a.say("unacknowledged", 1)
		n.flush(a)
		for _, input := range [][]byte{b, seal(b)} {
			a.Handle(input)
			a.read()
			parsed, err := decode(input)
			if err != nil || parsed.from != idOf(1) && parsed.message.kind() != kindFragment {
				require.Empty(t, a.got)
			}
			if err == nil {
				again, err := decode(parsed.encode())
				require.NoError(t, err)
				require.True(t, bytes.Equal(parsed.encode(), again.encode()))
			}
			a.got = nil
		}
		for range 3 {
			a.Tick(testTick)
			n.flush(a)
		}
	})
}
