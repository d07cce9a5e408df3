package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

// endlessReplay has a hundred million instants, so it is still running when a test ends it.
const endlessReplay = "replay --federates 4 --entities 4 --period 100us --metrics 127.0.0.1:0 "

// awaitGrant returns once that federate of the process is past time 0, and so all have joined.
func (p *process) awaitGrant(federate string) {
	p.t.Helper()
	p.awaitMetric(`sddm_time_ticks\{federate="` + federate + `"\} [1-9]`)
}

func awaitStall(t *testing.T, stalled <-chan struct{}) {
	t.Helper()
	select {
	case <-stalled:
	case <-time.After(patience):
		require.Fail(t, "the run never reached the stall")
	}
}

func TestServerKilledMidRunAndStartedAgain(t *testing.T) {
	t.Parallel()
	const line = "replay --json --duration 3000" + patient
	serve := spawn(t, "serve --listen 127.0.0.1:0")
	url := serve.awaitOutput(`(.+)\n`)
	proxy := brokertest.StartProxy(t, url, 0, 1)
	stalled, resume := proxy.StallAfter(300_000)
	low, high := spawn(t, line+"--only 0,1,2,3 --nats", url), spawn(t, line+"--only 4,5,6,7 --nats", proxy.URL())
	awaitStall(t, stalled)
	serve.kill()
	resume()
	time.Sleep(time.Second)
	spawn(t, "serve --listen", strings.TrimPrefix(url, "nats://"))

	assert.Equal(t, digests(sddm(t, line).summary(t).PerFederate), digests(federatesOf(t, low, high)))
	assert.Contains(t, low.stderr.String(), "reached the NATS server again")
	assert.Contains(t, high.stderr.String(), "reached the NATS server again")
}

func TestFivePercentLossChangesNoDigest(t *testing.T) {
	t.Parallel()
	const line = "replay --json --workload churn --entities 400 --visibility 2km --duration 900 --lookahead 60 --nats-timeout 20s"
	proxy := brokertest.StartProxy(t, startServer(t), 0.05, 1)
	got := sddm(t, line+" --processes 2 --nats", proxy.URL()).summary(t)
	assert.Equal(t, sddm(t, line).summary(t).Digest, got.Digest)
	assert.Positive(t, got.Repairs)
}

func TestSlowConsumerCutOffChangesNoDigest(t *testing.T) {
	t.Parallel()
	// With this lookahead all is sent at once, and it is more than the sockets hold.
	const line = "replay --json --workload churn --federates 4 --entities 400 --visibility 100km --motion linear --duration 5h --lookahead 5h" + patient
	s := brokertest.Start(t, broker.Config{Adjust: func(o *server.Options) {
		o.MaxPending, o.WriteDeadline = 4<<20, 200*time.Millisecond
		o.Users, o.NoAuthUser = []*server.User{{Username: "slow", Password: "p"}, {Username: "rest"}}, "rest"
	}})
	proxy := brokertest.StartProxy(t, s.URL(), 0, 1)
	stalled, resume := proxy.StallAfter(200_000)
	slow, rest := spawn(t, line+"--only 0 --user slow --password p --nats", proxy.URL()), spawn(t, line+"--only 1,2,3 --processes 3 --nats", s.URL())
	awaitStall(t, stalled)
	require.Eventually(t, func() bool {
		closed, err := s.Connz(&server.ConnzOptions{User: "slow", Username: true, State: server.ConnClosed})
		return err == nil && closed.NumConns > 0
	}, patience, 10*time.Millisecond)
	resume()
	assert.Equal(t, digests(sddm(t, line).summary(t).PerFederate), digests(federatesOf(t, slow, rest)))
	assert.Contains(t, slow.stderr.String(), "lost the NATS server")
}

func TestKilledHalfIsNamedAndTheFederationNameIsFreeAtOnce(t *testing.T) {
	t.Parallel()
	url, output := startServer(t), writeTemp(t, "seen.csv", "from a good run")
	survivor := spawn(t, endlessReplay+"--nats-timeout 4s --only 0,1", "--nats", url, "--deliveries", output)
	victim := spawn(t, endlessReplay+"--nats-timeout 4s --only 2,3", "--nats", url)
	survivor.awaitGrant("0")
	survivor.awaitGrant("1")
	victim.kill()

	low, high := spawn(t, shortReplay+"--only 0,1 --nats", url), spawn(t, shortReplay+"--only 2,3 --nats", url)
	assert.Equal(t, digests(sddm(t, shortReplay).summary(t).PerFederate), digests(federatesOf(t, low, high)))

	assert.Regexp(t, "federate [23] was lost: nothing was heard from it for 4s", survivor.wait().requireStatus(t, exitFailed).stderr)
	assert.Equal(t, "from a good run", readText(t, output))
	files, err := os.ReadDir(filepath.Dir(output))
	require.NoError(t, err)
	assert.Len(t, files, 1)
}
