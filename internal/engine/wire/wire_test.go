package wire_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

const classes, slots, dims = 300, 200, 2

var (
	anyStamp  = rapid.Map(rapid.Int64Range(0, int64(stm.MaxTime)), func(t int64) stm.Time { return stm.Time(t) })
	anyNumber = rapid.IntRange(0, math.MaxInt32-1)
	anyBytes  = rapid.SliceOfN(rapid.Byte(), 0, 200)
	anySlots  = rapid.Map(rapid.SliceOf(rapid.IntRange(0, slots-1)), func(members []int) stm.Set { return stm.SetOf(members...) })
	anyShape  = rapid.Custom(func(t *rapid.T) (s interest.Shape) {
		edge := rapid.Float64Range(math.Inf(-1), math.Inf(1))
		for range dims * rapid.IntRange(0, 3).Draw(t, "extents") {
			a, b := edge.Draw(t, "edge"), edge.Draw(t, "edge")
			s = append(s, interest.Range{Lo: min(a, b), Hi: max(a, b)})
		}
		return s
	})
)

// roundTrip checks that read gives back what was encoded, and uses up the body. No shorter body may
// pass for the same thing.
func roundTrip[V any](t *rapid.T, want V, body []byte, read func(*wire.Reader) V) {
	r := wire.NewReader(body)
	require.Equal(t, want, read(&r))
	require.NoError(t, r.Err())
	require.False(t, r.More())

	r = wire.NewReader(body[:rapid.IntRange(0, len(body)-1).Draw(t, "cut")])
	if got := read(&r); r.Err() == nil {
		require.NotEqual(t, want, got)
	}
}

func readPassel(r *wire.Reader) (h wire.Header, p wire.Passel) {
	if h, rest := r.Header(); r.Err() == nil && p.Decode(rest, classes, dims) == nil {
		return h, p
	}
	r.Record() // there is none, so this fails the reader
	return wire.Header{}, wire.Passel{}
}

func TestPassels(t *testing.T) {
	type record struct {
		wire.Header
		wire.Passel
	}
	rapid.Check(t, func(t *rapid.T) {
		member, data := rapid.IntRange(0, slots-1).Draw(t, "member"), anyBytes.Draw(t, "data")
		want := record{
			wire.Header{
				At:     lbts.Moment{Time: anyStamp.Draw(t, "at"), Round: int64(anyNumber.Draw(t, "round"))},
				Number: rapid.Uint64().Draw(t, "number"),
			},
			wire.Passel{
				Part: anyNumber.Draw(t, "part"), Class: rapid.IntRange(0, classes-1).Draw(t, "class"), Object: anyNumber.Draw(t, "object"),
				Name: anyBytes.Draw(t, "name"), Shape: anyShape.Draw(t, "shape"), Values: wire.AppendValue(nil, member, data),
			},
		}
		body := wire.AppendPassel(nil, want.Header, &want.Passel)
		roundTrip(t, want, body, func(r *wire.Reader) (got record) {
			got.Header, got.Passel = readPassel(r)
			return got
		})
		roundTrip(t, data, want.Values, func(r *wire.Reader) []byte {
			index, got, rest := wire.NextValue(r.Rest(), slots)
			if index < 0 {
				r.Record() // fails the reader
			}
			require.True(t, index == member || r.Err() != nil)
			require.Empty(t, rest)
			return got
		})
		roundTrip(t, want.Header, wire.Retraction(body), func(r *wire.Reader) wire.Header {
			h, rest := r.Header()
			require.Empty(t, rest)
			return h
		})
	})
}

func TestListenersAndFlips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		wants := anySlots.Draw(t, "wants")
		roundTrip(t, wants, wire.AppendListener(nil, wants), func(r *wire.Reader) stm.Set { return r.Listener(slots) })

		flip := interest.Flip{Patch: rapid.Make[interest.Patch]().Draw(t, "patch"), At: anyStamp.Draw(t, "at"), Listener: anyNumber.Draw(t, "listener")}
		roundTrip(t, flip, wire.AppendFlip(nil, &flip), func(r *wire.Reader) (got interest.Flip) {
			r.Flip(&got)
			return got
		})
	})
}

func TestViews(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		views := wire.Views{Class: classes - 1, Object: anyNumber.Draw(t, "object"), Name: anyBytes.Draw(t, "name")}
		for _, at := range slices.Sorted(slices.Values(rapid.SliceOfN(anyStamp, 1, 4).Draw(t, "times"))) {
			view := wire.View{At: at}
			for range rapid.IntRange(0, 3).Draw(t, "faces") {
				view.Faces = append(view.Faces, wire.Face{Slots: anySlots.Draw(t, "slots"), Shape: anyShape.Draw(t, "shape")})
			}
			views.Views = append(views.Views, view)
		}
		roundTrip(t, views, wire.AppendViews(nil, &views), func(r *wire.Reader) wire.Views { return r.Views(classes, slots, dims) })
	})
}

func TestReports(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		report := rapid.Make[lbts.Report]().Draw(t, "report")
		report.Phase %= lbts.Gone + 1
		roundTrip(t, report, wire.AppendReport(nil, &report), func(r *wire.Reader) lbts.Report {
			got := lbts.Report{Links: make([]lbts.Link, len(report.Links))}
			r.Report(&got)
			return got
		})
	})
}

func TestWhatNoFederateWritesIsMalformed(t *testing.T) {
	for name, spoil := range map[string]func(*wire.Header, *wire.Passel){
		"a stamp past the greatest": func(h *wire.Header, _ *wire.Passel) { h.At.Time = stm.MaxTime + 1 },
		"a negative round":          func(h *wire.Header, _ *wire.Passel) { h.At.Round = -1 },
		"an undeclared class":       func(_ *wire.Header, p *wire.Passel) { p.Class = classes },
		"half an extent":            func(_ *wire.Header, p *wire.Passel) { p.Shape = p.Shape[:1] },
		"a range in reverse":        func(_ *wire.Header, p *wire.Passel) { p.Shape[0].Lo = 1 },
		"NaN":                       func(_ *wire.Header, p *wire.Passel) { p.Shape[1].Hi = math.NaN() },
	} {
		h, p := wire.Header{}, wire.Passel{Shape: make(interest.Shape, dims)}
		spoil(&h, &p)
		r := wire.NewReader(wire.AppendPassel(nil, h, &p))
		readPassel(&r)
		require.ErrorIs(t, r.Err(), wire.ErrMalformed, name)
	}

	packet := wire.AppendRecord(nil, wire.KindFlips, []byte("body"))
	r := wire.NewReader(packet[:len(packet)-1])
	r.Record()
	require.ErrorIs(t, r.Err(), wire.ErrMalformed)
	require.False(t, r.More(), "a loop over a bad packet must end")
}
