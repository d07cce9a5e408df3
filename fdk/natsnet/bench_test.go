package natsnet

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/transport"
)

const (
	benchProcesses = 8
	childVariable  = "NATSNET_BENCH_CHILD"
)

// An exchange is a number of packets, each from one member to all the others. Members take turns to
// send, and wait for all the packets of the turn before.
type exchange struct{ packets, bytes, sendersPerTurn int }

func (e exchange) run(ctx context.Context, o *owner, self int) error {
	packets := []transport.Packet{{To: o.peers, Data: traffic{bytes: e.bytes}.payload(self, 0)}}
	owed := 0
	for number := range e.packets {
		if number%benchProcesses == self {
			o.Send(packets)
		} else {
			owed++
		}
		if turnEnds := (number+1)%e.sendersPerTurn == 0; turnEnds && owed > 0 {
			if err := o.await(ctx, func() bool { return len(o.got) >= owed }); err != nil {
				return err
			}
			o.got, owed = o.got[:0], owed-len(o.got)
		}
	}
	return nil
}

func (o *owner) meetBenchProcesses(ctx context.Context) error {
	return o.await(ctx, func() bool { return len(o.peers) == benchProcesses-1 })
}

// runBenchChild is the main function of the other processes.
func runBenchChild(task string) error {
	var url string
	var self int
	var e exchange
	if _, err := fmt.Sscan(task, &url, &self, &e.packets, &e.bytes, &e.sendersPerTurn); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	tr, err := Connect(url)
	if err != nil {
		return err
	}
	defer tr.Close()
	p, err := tr.Open(ctx, member(self))
	if err != nil {
		return err
	}
	o := &owner{Port: p}
	if err := o.meetBenchProcesses(ctx); err != nil {
		return err
	}
	if err := e.run(ctx, o, self); err != nil {
		return err
	}
	return p.Close(ctx)
}

// BenchmarkProcesses times one packet to all others among 8 processes, one of which runs the server.
func BenchmarkProcesses(b *testing.B) {
	for _, e := range []exchange{{bytes: 40, sendersPerTurn: 1}, {bytes: 40, sendersPerTurn: 8}, {bytes: 3000, sendersPerTurn: 8}} {
		b.Run("bytes="+strconv.Itoa(e.bytes)+"/senders="+strconv.Itoa(e.sendersPerTurn), func(b *testing.B) {
			e.packets = b.N
			tr := startAndConnect(b)
			p := open(b, tr, member(0))
			var children []*exec.Cmd
			for self := 1; self < benchProcesses; self++ {
				child := exec.CommandContext(b.Context(), os.Args[0])
				child.Env = append(os.Environ(), fmt.Sprint(childVariable+"="+tr.url+" ", self, e.packets, e.bytes, e.sendersPerTurn))
				child.Stderr = os.Stderr
				require.NoError(b, child.Start())
				children = append(children, child)
			}
			require.NoError(b, p.meetBenchProcesses(bounded(b)))
			b.ResetTimer()
			require.NoError(b, e.run(bounded(b), p, 0))
			b.StopTimer()
			require.NoError(b, p.Close(bounded(b)))
			for _, child := range children {
				require.NoError(b, child.Wait())
			}
		})
	}
}
