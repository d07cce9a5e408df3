package core

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

const fuel, position = 1, 2

func road(t *testing.T) *schema.Schema {
	s, err := schema.New(schema.Declaration{Federates: []schema.Federate{{Name: "a"}}, Model: schema.Model{
		Dimensions: []schema.Dimension{{Name: "x", Hi: 64, Cell: 1}},
		Objects:    []schema.ClassDeclaration{{Name: "Car", Members: []string{"fuel", "position"}}},
	}})
	require.NoError(t, err)
	require.Equal(t, []string{"fuel", "position"}, s.MemberNames[fuel:])
	return s
}

func spot(x float64) exchange.Area {
	return exchange.Area{Shape: interest.Shape{{Lo: x, Hi: x}}, Dims: 1}
}

// A driver is a publisher alone, with one car.
type driver struct {
	*publisher
	car Object
}

func newDriver(t *testing.T) *driver {
	d := &driver{publisher: newPublisher(road(t), 0, new(exchange.Submission))}
	d.register(&d.car, 0, d.schema.Classes[0], "car")
	return d
}

func (d *driver) topic(attributes []int) *exchange.Topic {
	return &exchange.Topic{Class: d.car.class, Attributes: stm.SetOf(attributes...)}
}

// place publishes attributes at a spot from time 0.
func (d *driver) place(x float64, attributes ...int) *UpdateRegion {
	r := new(UpdateRegion)
	d.addRegion(r)
	d.queue(0, change{kind: moveRegion, region: r, area: spot(x)})
	d.queue(0, change{kind: associate, region: r, object: &d.car, topic: d.topic(attributes)})
	return r
}

func (d *driver) update(at stm.Time, attributes ...int) Message {
	update := draft{topic: d.topic(attributes), object: &d.car}
	for _, member := range attributes {
		update.values = update.values.Append(member, nil)
	}
	return d.add(opening(at), &update)
}

// sent releases what lies before a moment, and gives each passel's stamp, spot, attributes and ordinals.
func (d *driver) sent(end lbts.Moment) (passels []string) {
	d.out.Reset()
	d.carryOutBefore(end)
	for _, b := range d.out.Batches {
		for _, p := range b.Passels {
			line := fmt.Sprintf("%d at %v", b.At.Time, p.Shape[0].Lo)
			for i, name := range d.schema.Names(p.Topic.Attributes) {
				line += fmt.Sprintf(" %s#%d", name, p.OrdinalOf(i))
			}
			passels = append(passels, line)
		}
	}
	return passels
}

func TestCallsInAnyOrderAreCarriedOutInOrderOfTimeOnceFinal(t *testing.T) {
	d := newDriver(t)
	d.update(9, position)
	d.update(5, position)
	d.update(3, position)
	d.queue(5, change{kind: moveRegion, region: d.place(1, position), area: spot(2)})
	require.Empty(t, d.sent(opening(3)))
	require.Equal(t, []string{"3 at 1 position#0", "5 at 2 position#1"}, d.sent(opening(9)))
	require.Equal(t, opening(9), d.first())
}

func TestAnUpdateHasAPasselForEachOfItsRegions(t *testing.T) {
	d := newDriver(t)
	d.place(1, position)
	d.update(1, position)
	d.update(2, fuel, position)
	require.ElementsMatch(t, []string{"1 at 1 position#0", "2 at 1 position#1", "2 at -Inf fuel#0"}, d.sent(lbts.Never))
}

func TestWhatIsRetractedOrOutlivesItsObjectNeverLeaves(t *testing.T) {
	d := newDriver(t)
	d.place(1, position)
	for at := range stm.Time(200) { // enough for the queue to be swept
		if m := d.update(at, position); at%50 != 7 {
			d.drafts.index()
			require.True(t, d.drafts.has(m.number))
			d.drafts.retract(m.number)
		}
	}
	d.remove(&d.car, 107)
	require.Equal(t, opening(7), d.first())
	require.Less(t, d.drafts.queue.Len(), 50)
	require.Equal(t, []string{"7 at 1 position#0", "57 at 1 position#1"}, d.sent(lbts.Never))
}

func TestAReleasedRegionStaysEmptyAndItsNumberIsUsedAgain(t *testing.T) {
	d := newDriver(t)
	r := d.place(1, position)
	d.queue(8, change{kind: moveRegion, region: r, area: spot(2)})
	r.releasedAt = 5
	d.queue(5, change{kind: releaseRegion, region: r})
	d.update(4, position)
	d.update(9, position)
	require.Equal(t, []string{"4 at 1 position#0"}, d.sent(lbts.Never))
	require.Equal(t, []exchange.Release{{At: 5, Source: &r.source}}, d.out.Released)

	var early, late UpdateRegion
	d.addRegion(&early)
	d.takeBack(nil, []int{int(r.source.Number)})
	d.addRegion(&late)
	require.NotEqual(t, r.source.Number, early.source.Number)
	require.Equal(t, r.source.Number, late.source.Number)
}

func TestTheLastPasselsOfAMessageStayInItsBatch(t *testing.T) {
	d := newDriver(t)
	for x := range 3 {
		d.place(float64(x), position)
	}
	for range batchPassels / 2 {
		d.update(1, position)
	}
	d.carryOutBefore(lbts.Never)
	require.Len(t, d.out.Batches, 2)
	require.Zero(t, d.out.Batches[1].Passels[0].Part())
}
