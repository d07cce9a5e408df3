package wire_test

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// testdata/v1.hex has a record of each kind on a line. It never changes: another layout is another version.
func TestRecordsOfVersion1(t *testing.T) {
	shape, moment := interest.Shape{{Lo: -1.5, Hi: 2}, {Lo: 3, Hi: 3}}, lbts.Moment{Time: 1_000_000, Round: 2}
	passel := wire.AppendPassel(nil, wire.Header{At: moment, Number: 300},
		&wire.Passel{Part: 1, Class: 200, Object: 7, Name: []byte("taxi"), Shape: shape, Values: wire.AppendValue(nil, 3, []byte("full"))})
	report := lbts.Report{
		Stance:  lbts.Stance{Phase: lbts.Next, Now: -1, Request: 500, Lookahead: 10, Promise: moment, Forecast: lbts.Never},
		Changes: 5, Needs: 4, Links: []lbts.Link{{}, {Sent: 1, Received: 200, Absorbed: 3}},
	}
	views := wire.Views{Class: 2, Object: 7, Name: []byte("taxi"), Views: []wire.View{
		{At: 5, Faces: []wire.Face{{Slots: stm.SetOf(0, 70), Shape: shape}}}, {At: 9},
	}}
	var records []string
	for kind, body := range [...][]byte{
		wire.KindPassel:     passel,
		wire.KindRetraction: wire.Retraction(passel),
		wire.KindListener:   wire.AppendListener(nil, stm.SetOf(1, 130)),
		wire.KindFlips:      wire.AppendFlip(nil, &interest.Flip{Patch: interest.Patch{Tile: 0x1234, Cells: 0xff00}, At: 77, Listener: 9}),
		wire.KindViews:      wire.AppendViews(nil, &views),
		wire.KindReport:     wire.AppendReport(nil, &report),
		wire.KindMembership: wire.AppendMembership(nil, 0xabcdef, true),
	} {
		if body != nil {
			records = append(records, hex.EncodeToString(wire.AppendRecord(nil, wire.Kind(kind), body)))
		}
	}
	stored, err := os.ReadFile("testdata/v1.hex")
	require.NoError(t, err)
	require.Equal(t, strings.Fields(string(stored)), records)
}
