package natsnet

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"log/slog"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"github.com/sddm/sddm/internal/net/transport"
)

// patience bounds every wait, generously enough for a loaded machine.
const patience = time.Minute

func TestMain(m *testing.M) {
	if task := os.Getenv(childVariable); task == "" {
		goleak.VerifyTestMain(m)
	} else if err := runBenchChild(task); err != nil {
		log.Fatal(err)
	}
}

func bounded(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func connect(t testing.TB, url string, options ...Option) *Transport {
	t.Helper()
	tr, err := Connect(url, options...)
	require.NoError(t, err)
	t.Cleanup(tr.Close)
	return tr
}

func member(number int) transport.Member {
	return transport.Member{Federation: "test", Name: fmt.Sprintf("f%d", number), Log: slog.New(slog.DiscardHandler)}
}

// An owner uses a port as a gateway does, and relies on all whom it meets.
type owner struct {
	transport.Port
	peers []transport.Peer    // in rising order
	got   []transport.Arrival // all but Met
}

func open(t testing.TB, tr *Transport, m transport.Member) *owner {
	t.Helper()
	p, err := tr.Open(bounded(t), m)
	require.NoError(t, err)
	return &owner{Port: p}
}

// openAll spreads a federation over the transports, and returns when all its ports have met.
func openAll(t testing.TB, count int, transports ...*Transport) (owners []*owner) {
	t.Helper()
	for i := range count {
		owners = append(owners, open(t, transports[i%len(transports)], member(i)))
	}
	meetAll(t, owners...)
	return owners
}

func meetAll(t testing.TB, owners ...*owner) {
	t.Helper()
	for _, o := range owners {
		require.NoError(t, o.await(bounded(t), func() bool { return len(o.peers) == len(owners)-1 }))
	}
}

func (o *owner) say(text string) { o.Send([]transport.Packet{{To: o.peers, Data: []byte(text)}}) }

// crash ends the port without a word, as when its process is killed.
func (o *owner) crash() { o.Port.(*port).conn.Close() }

func (o *owner) read() (err error) {
	old := len(o.got)
	o.got, err = o.Receive(o.got)
	for _, a := range o.got[old:] {
		if a.Kind == transport.Met {
			o.Rely(a.From, true)
			o.peers = append(o.peers, a.From)
			slices.Sort(o.peers)
		}
	}
	o.got = slices.DeleteFunc(o.got, func(a transport.Arrival) bool { return a.Kind == transport.Met })
	return err
}

// await reads until done or an error, and trusts Ready to wake it.
func (o *owner) await(ctx context.Context, done func() bool) error {
	for {
		if err := o.read(); err != nil || done() {
			return err
		}
		select {
		case <-o.Ready():
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (o *owner) next(t *testing.T) transport.Arrival {
	t.Helper()
	require.NoError(t, o.await(bounded(t), func() bool { return len(o.got) > 0 }))
	a := o.got[0]
	o.got = o.got[1:]
	return a
}

func (o *owner) failure(t *testing.T) error {
	t.Helper()
	err := o.await(bounded(t), func() bool { return false })
	require.NotErrorIs(t, err, context.DeadlineExceeded)
	return err
}

// A traffic has each member send numbered packets, in turn to all, to one and to some.
type traffic struct{ packets, bytes int }

func (traffic) reaches(from, to, number, members int) bool {
	next := (from + 1) % members
	return from != to && []bool{true, to == next, to != next}[number%3]
}

func (w traffic) payload(from, number int) []byte {
	var seed [32]byte
	binary.LittleEndian.PutUint64(seed[:], uint64(from)<<32|uint64(number))
	b := make([]byte, w.bytes)
	_, _ = rand.NewChaCha8(seed).Read(b)
	return b
}

// run checks that every packet arrives once and in order, and closes the ports.
func (w traffic) run(ctx context.Context, owners []*owner) error {
	var ids []transport.Peer
	for _, o := range owners {
		ids = append(ids, o.Self())
	}
	slices.Sort(ids)
	group, ctx := errgroup.WithContext(ctx)
	for _, o := range owners {
		group.Go(func() error { return w.runMember(ctx, o, ids) })
	}
	return group.Wait()
}

func (w traffic) packet(from, number int, ids []transport.Peer) transport.Packet {
	packet := transport.Packet{Data: w.payload(from, number)}
	for to, id := range ids {
		if w.reaches(from, to, number, len(ids)) {
			packet.To = append(packet.To, id)
		}
	}
	return packet
}

func (w traffic) runMember(ctx context.Context, o *owner, ids []transport.Peer) error {
	self, due, left := slices.Index(ids, o.Self()), make([][]int, len(ids)), 0
	for from := range ids {
		for number := range w.packets {
			if w.reaches(from, self, number, len(ids)) {
				due[from], left = append(due[from], number), left+1
			}
		}
	}
	for sent := 0; sent < w.packets || left > 0; {
		maySend := func() bool { return sent < w.packets && !o.Congested() }
		if err := o.await(ctx, func() bool { return len(o.got) > 0 || maySend() }); err != nil {
			return fmt.Errorf("f%d has sent %d and lacks %d: %w", self, sent, left, err)
		}
		if maySend() {
			o.Send([]transport.Packet{w.packet(self, sent, ids)})
			sent++
		}
		for _, a := range o.got {
			switch from := slices.Index(ids, a.From); {
			case a.Kind == transport.Left && len(due[from]) == 0:
			case a.Kind != transport.Data || len(due[from]) == 0 || !bytes.Equal(a.Data, w.payload(from, due[from][0])):
				return fmt.Errorf("f%d got a wrong arrival of kind %d from f%d %s", self, a.Kind, from, a.Reason)
			default:
				due[from], left = due[from][1:], left-1
			}
		}
		o.got = o.got[:0]
	}
	return o.Close(ctx)
}

func repairs(ports []*owner) (total int64) {
	for _, p := range ports {
		total += p.Repairs()
	}
	return total
}

// A logBuffer collects log lines from any goroutine.
type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) logger() *slog.Logger {
	return slog.New(slog.NewTextHandler(b, &slog.HandlerOptions{Level: slog.LevelDebug}))
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func (b *logBuffer) await(t *testing.T, text string) {
	t.Helper()
	require.Eventually(t, func() bool { return strings.Contains(b.String(), text) }, patience, time.Millisecond, "no log line has %q", text)
}
