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
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/stm"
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

func member(self, members int) transport.Member {
	m := transport.Member{Federation: "test", Self: self, Log: slog.New(slog.DiscardHandler)}
	for i := range members {
		m.Roster = append(m.Roster, fmt.Sprintf("f%d", i))
	}
	return m
}

func open(t testing.TB, tr *Transport, m transport.Member) transport.Port {
	t.Helper()
	p, err := tr.Open(bounded(t), m)
	require.NoError(t, err)
	return p
}

// openAll spreads a federation over the transports, and returns when all its members have met.
func openAll(t testing.TB, members int, transports ...*Transport) (ports []transport.Port) {
	t.Helper()
	for i := range members {
		ports = append(ports, open(t, transports[i%len(transports)], member(i, members)))
	}
	for i, p := range ports {
		say(p, "hi", others(i, members))
	}
	for _, p := range ports {
		_, err := receive(bounded(t), p, members-1)
		require.NoError(t, err)
	}
	return ports
}

func others(self, members int) (set stm.Set) {
	for i := range members {
		set = set.With(i)
	}
	return set.Without(self)
}

func say(p transport.Port, text string, to stm.Set) {
	p.Send([]transport.Packet{{To: to, Data: []byte(text)}})
}

// receive waits for at least count packets or an error, and trusts Ready to wake it.
func receive(ctx context.Context, p transport.Port, count int) (got []transport.Packet, err error) {
	for {
		if got, err = p.Receive(got); err != nil || len(got) >= count {
			return got, err
		}
		select {
		case <-p.Ready():
		case <-ctx.Done():
			return got, ctx.Err()
		}
	}
}

func requireText(t *testing.T, p transport.Port, want string) {
	t.Helper()
	got, err := receive(bounded(t), p, 1)
	require.NoError(t, err)
	require.Len(t, got, 1)
	require.Equal(t, want, string(got[0].Data))
}

func failure(t *testing.T, p transport.Port) error {
	t.Helper()
	got, err := receive(bounded(t), p, 1)
	require.Empty(t, got)
	require.NotErrorIs(t, err, context.DeadlineExceeded)
	return err
}

// A traffic has each member send numbered packets, in turn to all, to one and to some.
type traffic struct{ packets, bytes int }

func (traffic) receivers(from, number, members int) stm.Set {
	next := (from + 1) % members
	return []stm.Set{others(from, members), stm.SetOf(next), others(from, members).Without(next)}[number%3]
}

func (w traffic) payload(from, number int) []byte {
	var seed [32]byte
	binary.LittleEndian.PutUint64(seed[:], uint64(from)<<32|uint64(number))
	b := make([]byte, w.bytes)
	_, _ = rand.NewChaCha8(seed).Read(b)
	return b
}

// run checks that every packet arrives once and in order, and closes the ports.
func (w traffic) run(ctx context.Context, ports []transport.Port) error {
	group, ctx := errgroup.WithContext(ctx)
	for self, p := range ports {
		group.Go(func() error { return w.runMember(ctx, p, self, len(ports)) })
	}
	return group.Wait()
}

func (w traffic) runMember(ctx context.Context, p transport.Port, self, members int) error {
	due, left := make([][]int, members), 0
	for from := range members {
		for number := range w.packets {
			if w.receivers(from, number, members).Has(self) {
				due[from], left = append(due[from], number), left+1
			}
		}
	}
	for sent := 0; sent < w.packets || left > 0; {
		if sent < w.packets && !p.Congested() {
			p.Send([]transport.Packet{{To: w.receivers(self, sent, members), Data: w.payload(self, sent)}})
			sent++
		} else {
			select {
			case <-p.Ready():
			case <-ctx.Done():
				return fmt.Errorf("f%d has sent %d and lacks %d: %w", self, sent, left, ctx.Err())
			}
		}
		got, err := p.Receive(nil)
		if err != nil {
			return err
		}
		for _, packet := range got {
			if len(due[packet.From]) == 0 || !bytes.Equal(packet.Data, w.payload(packet.From, due[packet.From][0])) {
				return fmt.Errorf("f%d got a wrong packet from f%d", self, packet.From)
			}
			due[packet.From], left = due[packet.From][1:], left-1
		}
	}
	return p.Close(ctx)
}

func repairs(ports []transport.Port) (total int64) {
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
