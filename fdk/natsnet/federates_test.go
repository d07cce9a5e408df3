package natsnet

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

const chatTicks = 20

// A chat is a federation in which all send to all at each tick, and what each has heard.
type chat struct {
	fdk.Federation
	onTick func(f *fdk.Federate) error // may be nil

	mu    sync.Mutex
	heard map[string][]string
}

func newChat(federates int) *chat {
	c := &chat{heard: map[string][]string{}}
	c.Name, c.Interactions = "chat", []fdk.InteractionClass{{Name: "Say", Parameters: []string{"v"}}}
	for i := range federates {
		c.Members = append(c.Members, fdk.Member{Name: fmt.Sprintf("f%d", i), Lookahead: 1})
	}
	return c
}

func (c *chat) model(ctx context.Context, f *fdk.Federate) error {
	err := f.SubscribeInteraction(0, "Say", nil)
	for tick := fdk.Time(1); tick <= chatTicks && err == nil; tick++ {
		_, refusal := f.Send(tick, "Say", nil, fdk.Floats("v", float64(tick)))
		events, failure := f.Advance(ctx, tick)
		err = errors.Join(refusal, failure)
		c.mu.Lock()
		for _, e := range events {
			c.heard[f.Name()] = append(c.heard[f.Name()], fmt.Sprint(e.At, e.From, e.Value("v").Floats()))
		}
		c.mu.Unlock()
		if err == nil && c.onTick != nil {
			err = c.onTick(f)
		}
	}
	return err
}

// run shares the federates out among the transports, and returns how each share has ended.
func (c *chat) run(t *testing.T, transports ...fdk.Transport) []error {
	endings := make([]error, len(transports))
	var running sync.WaitGroup
	for share, tr := range transports {
		models := map[string]fdk.Model{}
		for i := share; i < len(c.Members); i += len(transports) {
			models[c.Members[i].Name] = c.model
		}
		running.Go(func() {
			endings[share] = fdk.Run(bounded(t), tr, c.Federation, models, fdk.WithLogger(slog.New(slog.DiscardHandler)))
		})
	}
	running.Wait()
	return endings
}

func (c *chat) requireSameAsInOneProcess(t *testing.T, transports ...fdk.Transport) {
	t.Helper()
	local := newChat(len(c.Members))
	require.NoError(t, errors.Join(local.run(t, fdk.Local())...))
	require.Len(t, local.heard["f0"], chatTicks*(len(c.Members)-1))
	require.NoError(t, errors.Join(c.run(t, transports...)...))
	require.Equal(t, local.heard, c.heard)
}

func TestFederatesOfATransportShareOneConnection(t *testing.T) {
	s, c := brokertest.Start(t, broker.Config{}), newChat(30)
	c.onTick = func(f *fdk.Federate) error {
		if f.Now() == chatTicks/2 {
			assert.Equal(t, 3, s.NumClients())
		}
		return nil
	}
	c.requireSameAsInOneProcess(t, connect(t, s.URL()), connect(t, s.URL()), connect(t, s.URL()))
}

func TestFederatesLoseNothingWithTheirFrames(t *testing.T) {
	proxy := brokertest.StartProxy(t, brokertest.Start(t, broker.Config{}).URL(), 0.1, 1)
	timeout := WithTimeout(4 * time.Second) // the wait for a last answer that is lost
	newChat(6).requireSameAsInOneProcess(t, connect(t, proxy.URL(), timeout), connect(t, proxy.URL(), timeout), connect(t, proxy.URL(), timeout))
	assert.Positive(t, proxy.Dropped())
}

func TestFederatesOutlastTheirServer(t *testing.T) {
	servers, c := brokertest.StartCluster(t, 2), newChat(4)
	c.onTick = func(f *fdk.Federate) error {
		if f.Name() == "f0" && f.Now() == chatTicks/2 {
			servers[0].Close()
		}
		return nil
	}
	c.requireSameAsInOneProcess(t, connect(t, servers[0].URL()), connect(t, servers[0].URL()))
}

func TestEveryProcessNamesTheFederateThatFailed(t *testing.T) {
	url, c, cause := brokertest.Start(t, broker.Config{}).URL(), newChat(6), errors.New("out of fuel")
	c.onTick = func(f *fdk.Federate) error {
		if f.Name() == "f3" && f.Now() == chatTicks/2 {
			return cause
		}
		return nil
	}
	endings := c.run(t, connect(t, url), connect(t, url), connect(t, url))
	assert.ErrorIs(t, endings[0], cause)
	for _, err := range endings[1:] {
		var lost *fdk.LostError
		require.ErrorAs(t, err, &lost)
		assert.Equal(t, fdk.LostError{Federate: "f3", Reason: "out of fuel"}, *lost)
	}
}

func TestNewcomersAreRefusedAndTheFederationGoesOn(t *testing.T) {
	url, c, other := brokertest.Start(t, broker.Config{}).URL(), newChat(2), newChat(3)
	twin, stranger := connect(t, url), connect(t, url)
	intrude := func(tr fdk.Transport, federation fdk.Federation, name string) error {
		return fdk.Run(bounded(t), tr, federation, map[string]fdk.Model{name: newChat(0).model})
	}
	c.onTick = func(f *fdk.Federate) error {
		if f.Name() == "f0" && f.Now() == chatTicks/2 {
			assert.ErrorIs(t, intrude(twin, c.Federation, "f1"), fdk.ErrNameTaken)
			assert.ErrorIs(t, intrude(stranger, other.Federation, "f2"), fdk.ErrMismatch)
		}
		return nil
	}
	c.requireSameAsInOneProcess(t, connect(t, url), connect(t, url))
}
