package races

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// A newcomer hears the hello of a process that is leaving, and never a report. Another tells it that all was well.
func TestAJoinerDoesNotWaitForOneThatLeftAsTheyMet(t *testing.T) {
	for _, first := range []string{"the leaver", "the witness"} {
		t.Run(first+" is heard first", func(t *testing.T) {
			s := newStage(t, openWith(federate{Name: "stays", Lookahead: 50}, federate{Name: "goes"}))
			witness, leaver := s.site(), s.site()
			stays, goes := witness.join("stays"), leaver.join("goes")
			goes.resign()
			stays.advance(10)

			newcomer := s.site(leaver)
			leaver.delay(newcomer)
			newcomer.delay()
			newcomer.delay(map[string]*site{"the leaver": witness, "the witness": leaver}[first])
			leaver.leave()
			newcomer.delay()
			require.False(t, newcomer.Missing())

			joiner := newcomer.admitted(newcomer.apply(federate{Name: "joiner"}))
			joiner.advance(20)
			joiner.requireAt(20)
		})
	}
}
