package wire_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/wire"
)

func TestEveryRecordIsReadAsItWasWritten(t *testing.T) {
	s := road(t)
	var packet []byte
	for _, sample := range samples(s) {
		packet = wire.Append(packet, sample.record, s)
	}
	for _, sample := range samples(s) {
		record, rest, err := wire.Next(packet, s)
		require.NoError(t, err, sample.name)
		require.Equal(t, sample.record, record, sample.name)
		packet = rest
	}
	require.Empty(t, packet)
}

// Processes that agree on the protocol's version must agree on these bytes. SDDM_RECORD=1 writes them anew.
func TestRecordsKeepTheirBytes(t *testing.T) {
	const path = "testdata/v2.hex"
	s := road(t)
	var lines strings.Builder
	for _, sample := range samples(s) {
		fmt.Fprintf(&lines, "%s %x\n", sample.name, wire.Append(nil, sample.record, s))
	}
	if os.Getenv("SDDM_RECORD") != "" {
		require.NoError(t, os.WriteFile(path, []byte(lines.String()), 0o666))
	}
	golden, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, strings.Fields(string(golden)), strings.Fields(lines.String()))
}

func TestARecordThatIsCutShortIsRefused(t *testing.T) {
	s := road(t)
	for _, sample := range samples(s) {
		whole := wire.Append(nil, sample.record, s)
		for n := 1; n < len(whole); n++ {
			_, _, err := wire.Next(whole[:n], s)
			require.ErrorIs(t, err, wire.ErrMalformed, "%d bytes of %s", n, sample.name)
		}
	}
}

func TestOnlyAHelloOrARefusalIsReadWithNoSchema(t *testing.T) {
	s := road(t)
	for _, sample := range samples(s) {
		_, _, err := wire.Next(wire.Append(nil, sample.record, s), nil)
		require.Equal(t, sample.name == "hello" || sample.name == "refusal", err == nil, sample.name)
	}
}

func TestAShipmentThatMakesNoSenseIsRefused(t *testing.T) {
	s := road(t)
	for name, spoil := range map[string]func(*wire.Shipment){
		"an unknown sender":    func(r *wire.Shipment) { r.Batch.From = 3 },
		"an unknown receiver":  func(r *wire.Shipment) { r.Deliveries[0].Federate = -1 },
		"a negative stamp":     func(r *wire.Shipment) { r.Batch.At.Time = -1 },
		"no dimensions":        func(r *wire.Shipment) { r.Batch.Dims = 0 },
		"half an extent":       func(r *wire.Shipment) { r.Batch.Dims = 2 },
		"a range with NaN":     func(r *wire.Shipment) { r.Batch.Ranges[0].Lo = math.NaN() },
		"a pick past the end":  func(r *wire.Shipment) { r.Deliveries[0].Picks[1] = 3 },
		"an unknown attribute": func(r *wire.Shipment) { r.Batch.Passels[0].Values = exchange.Values{}.Append(99, nil) },
		"a value cut short":    func(r *wire.Shipment) { r.Batch.Passels[0].Values = exchange.Values{1, 5, 'x'} },
		"too few ordinals":     func(r *wire.Shipment) { r.Batch.Passels[1].Detail.Ordinals = []uint64{1} },
	} {
		r := shipment(s)
		spoil(r)
		_, _, err := wire.Next(wire.Append(nil, r, s), s)
		require.ErrorIs(t, err, wire.ErrMalformed, name)
	}
}

func FuzzNext(f *testing.F) {
	s := road(f)
	for _, sample := range samples(s) {
		f.Add(wire.Append(nil, sample.record, s))
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		for len(packet) > 0 {
			record, rest, err := wire.Next(packet, s)
			if err != nil {
				require.ErrorIs(t, err, wire.ErrMalformed)
				return
			}
			require.Less(t, len(rest), len(packet))
			written := wire.Append(nil, record, s)
			again, _, err := wire.Next(written, s)
			require.NoError(t, err, "what was accepted can be passed on")
			require.Equal(t, written, wire.Append(nil, again, s))
			packet = rest
		}
	})
}
