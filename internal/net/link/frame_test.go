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

// goldenFrames are the frames in testdata/v1. Those files never change: another format is another version.
func goldenFrames() map[string]frame {
	intro := introduction{"f1", 1500 * time.Millisecond}
	sightings := []sighting{{7, heard, 0}, {8, admitted, 0}, {1000, bound, 0}, {1002, left, 2}}
	return map[string]frame{
		"hello":   {1, 1001, &hello{introduction: intro, digest: 0x1122334455667788, member: 1, asks: true, sightings: sightings}},
		"failure": {1, 1001, &hello{introduction: intro, digest: 9, member: 1, presence: failed, sightings: sightings, culprit: 2, reason: "silent"}},
		"refusal": {1, 1001, &refusal{intro, 1003, 9, []string{"cell 5", "mode sync"}}},
		"data":    {1, 1001, &data{1, []mark{{0, 1, 0, 0}, {2, 300, 200, 190}}, 0, []byte("payload")}},
		"groups":  {1, 1001, &data{1, []mark{{0, 1, 0, 0}}, flagGroups, []byte{5, 0, 0, 0}}},
		"packed":  {1, 1001, &data{1, []mark{{0, 1, 0, 0}}, flagCompressed | flagMore, []byte{10, 4, 'a', 'b', 17, 2}}},
		"status":  {1, 1001, &status{1, []report{{mark{0, 9, 4, 3}, 2, 1, []gap{{5, 2}, {9, 1}}}, {mark: mark{member: 2}}}}},
	}
}

func readGolden(t testing.TB, name string) []byte {
	text, err := os.ReadFile(filepath.Join("testdata", "v1", name+".hex"))
	require.NoError(t, err)
	b, err := hex.DecodeString(strings.TrimSpace(string(text)))
	require.NoError(t, err)
	return b
}

func seal(b []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(b), crc32.ChecksumIEEE(b))
}

func TestGoldenFramesOfVersion1(t *testing.T) {
	for name, want := range goldenFrames() {
		b := readGolden(t, name)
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
		b := readGolden(t, name)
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
			f := newNetwork(t, 2).openAll()
			d.from, d.marks = 1, []mark{{member: 0, sent: 1}}
			f[0].Handle(frame{wireVersion, f[1].incarnation, &d}.encode())
			requireLost(t, f[0], "f1", "cannot be unpacked")
			assert.Empty(t, f[0].inbox)
		})
	}
}

// FuzzHandle gives a running member arbitrary bytes, as they are and with a valid checksum.
func FuzzHandle(f *testing.F) {
	for name := range goldenFrames() {
		b := readGolden(f, name)
		f.Add(b[:len(b)-checksumBytes])
	}
	start := newNetwork(f, 3)
	start.openAll()[1].Abort("seed")
	start.settle()
	for _, sent := range start.published { // these have the right digest
		f.Add(sent.Data[:len(sent.Data)-checksumBytes])
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		n := newNetwork(t, 3)
		a, peer := n.open(0), n.open(1)
		n.settle()
		a.say("unacknowledged", 1, 2)
		n.flush(a)
		for _, input := range [][]byte{b, seal(b)} {
			a.Handle(input)
			parsed, err := decode(input)
			if err != nil || parsed.incarnation != peer.incarnation {
				require.Empty(t, a.inbox)
			}
			if err == nil {
				again, err := decode(parsed.encode())
				require.NoError(t, err)
				require.True(t, bytes.Equal(parsed.encode(), again.encode()))
			}
			a.inbox = nil
		}
		for range 3 {
			a.Tick(testTick)
			n.flush(a)
		}
	})
}
