package wire_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/wire"
)

func TestAnOutboxKeepsEachPeersOrderInFewerPackets(t *testing.T) {
	const records = 300
	random := rand.New(rand.NewPCG(1, 2))
	audiences := [][]wire.Peer{{1}, {2}, {3}, {1, 2}, {1, 2, 3}}
	var outbox wire.Outbox
	sent, got := map[wire.Peer][]byte{}, map[wire.Peer][]byte{}
	for i := range records {
		to, record := audiences[random.IntN(len(audiences))], bytes.Repeat([]byte{byte(i)}, []int{1, 9, 2000}[random.IntN(3)])
		outbox.Add(to, record)
		for _, peer := range to {
			sent[peer] = append(sent[peer], record...)
		}
	}
	packets := outbox.Take()
	for _, p := range packets {
		for _, peer := range p.To {
			got[peer] = append(got[peer], p.Data...)
		}
	}
	require.Equal(t, sent, got)
	require.Less(t, len(packets), records)
	require.Empty(t, outbox.Take())
}
