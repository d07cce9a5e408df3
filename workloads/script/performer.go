package script

import (
	"context"
	"slices"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/internal/script/scenario"
)

// A performer is a player that also asks for time, and waits for it.
type performer struct {
	*player.Player[*fdk.UpdateRegion, *fdk.SubscriptionRegion, *fdk.Object, fdk.Message]
	f *fdk.Federate
}

func (o *Options) performer(f *fdk.Federate, federation *scenario.Federation) performer {
	if o.Joined != nil {
		o.Joined(f)
	}
	i := slices.IndexFunc(federation.Federates, func(m scenario.Federate) bool { return m.Name == f.Name() })
	return performer{player.New(calls{f}, federation.Federates[i], federation.Dimensions), f}
}

// play makes a call and returns what the federate sees. A refusal is an event; only a failure of
// the federate is an error.
func (p performer) play(ctx context.Context, c scenario.Call) ([]scenario.Event, error) {
	var events []scenario.Event
	var err error
	if c.Op == scenario.Advance || c.Op == scenario.Next {
		events, err = p.request(ctx, &c)
	} else {
		err = p.Call(&c)
	}
	if err == nil {
		return events, nil
	}
	if failure := p.f.Err(); failure != nil {
		return nil, failure
	}
	return []scenario.Event{player.Refusal(&c, err)}, nil
}

func (p performer) request(ctx context.Context, c *scenario.Call) ([]scenario.Event, error) {
	request := p.f.Advance
	switch {
	case c.Op == scenario.Next && c.Available:
		request = p.f.NextAvailable
	case c.Op == scenario.Next:
		request = p.f.Next
	case c.Available:
		request = p.f.AdvanceAvailable
	}
	events, err := request(ctx, fdk.Time(p.Stamp(c)))
	if err != nil {
		return nil, err
	}
	var seen []scenario.Event
	for _, e := range events {
		seen = append(seen, p.Transcribe(plainEvent(e)))
	}
	return append(seen, scenario.Event{Fed: c.Fed, Kind: scenario.Grant, At: int64(p.f.Now())}), nil
}
