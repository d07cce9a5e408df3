package script

import (
	"context"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/internal/script/scenario"
)

// A performer is a player that also asks for time, and waits for it.
type performer struct {
	*player.Player[*fdk.UpdateRegion, *fdk.SubscriptionRegion, *fdk.Object, fdk.Message]
	f         *fdk.Federate
	owesStart bool // it was admitted, and has yet to play the join that asked for that
}

func newPerformer(f *fdk.Federate, r role, dimensions []scenario.Dimension) *performer {
	return &performer{player.New(calls{f}, r.Federate, dimensions), f, r.joins}
}

// play makes a call and returns what the federate sees. A refusal is an event; only a failure of
// the federate is an error.
func (p *performer) play(ctx context.Context, c scenario.Call) ([]scenario.Event, error) {
	var events []scenario.Event
	var err error
	switch {
	case c.Op == scenario.Join && p.owesStart:
		p.owesStart = false
		events = []scenario.Event{{Fed: c.Fed, Kind: scenario.Joined, At: int64(p.f.Now())}}
	case c.Op == scenario.Advance, c.Op == scenario.Next:
		events, err = p.request(ctx, &c)
	default:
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

func (p *performer) request(ctx context.Context, c *scenario.Call) ([]scenario.Event, error) {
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
