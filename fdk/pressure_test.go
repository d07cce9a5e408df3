package fdk_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/sddm/sddm/fdk"
)

// The reader's lookahead would let the writer run to its end at once, and log all of its 32 MiB.
const pictures, pictureBytes = 512, 64 << 10

var writerAndReader = []fdk.Member{{Name: "writer"}, {Name: "reader", Lookahead: pictures}}

func sendPictures(ctx context.Context, f *fdk.Federate) (err error) {
	picture := fdk.Value{Name: "why", Data: make([]byte, pictureBytes)}
	for at := fdk.Time(0); at < pictures && err == nil; at++ {
		err = errors.Join(errorOf(f.Send(at, "Honk", nil, picture)), errorOf(f.Advance(ctx, at)))
	}
	return err
}

func TestASlowReaderHoldsItsWriterBack(t *testing.T) {
	onBothStages(t, writerAndReader, func(s *stage) {
		writer, reader := s.join("writer"), s.listener("reader")
		writing := s.start(func() error { return writer.Run(s.ctx, sendPictures) })
		var lead fdk.Time
		for at := range fdk.Time(pictures) {
			events, err := reader.Advance(s.ctx, at)
			s.NoError(err)
			s.Len(events, 1)
			time.Sleep(time.Millisecond)
			lead = max(lead, writer.Now()-at)
		}
		s.NoError(writing.outcome())
		s.Less(int(lead)*pictureBytes, 5<<20)
		s.Greater(int(lead)*pictureBytes, 2<<20, "it may run ahead while the log is small")
	})
}

func TestAReaderThatWaitsForItsWriterInItsModelCausesNoDeadlock(t *testing.T) {
	onBothStages(t, writerAndReader, func(s *stage) {
		writer, reader := s.join("writer"), s.listener("reader")
		writing := s.start(func() error { return sendPictures(s.ctx, writer) })
		s.advance(0, reader)
		s.NoError(writing.outcome())

		events, err := reader.Advance(s.ctx, pictures-1)
		s.NoError(err)
		s.Len(events, pictures-1)
	})
}

func TestABusyFederateAnswersLateSubscriptionsWithNoDelay(t *testing.T) {
	onBothStages(t, []fdk.Member{{Name: "busy", Lookahead: 100}, {Name: "b"}}, func(s *stage) {
		busy, b := s.join("busy"), s.join("b")
		s.report(s.parked(busy), "50", 10)
		s.advance(0, busy, b) // its last call

		began := time.Now()
		s.NoError(b.Subscribe(5, "Car", nil, "position"))
		s.ask(b.Advance, 10).gives("10 busy reflect position=50")
		s.Zero(time.Since(began), "the stage's clock moves only if all wait for a timer")
	})
}
