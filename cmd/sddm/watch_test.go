package main

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/natsnet"
)

// parkedCar returns an open federation's only member, at time 10, and its car in the region near.
func parkedCar(t *testing.T, url string) (f *fdk.Federate, car *fdk.Object, near, far *fdk.UpdateRegion) {
	network, err := natsnet.Connect(url, natsnet.WithTimeout(time.Minute))
	require.NoError(t, err)
	t.Cleanup(func() { network.Close() })
	f, err = fdk.Join(t.Context(), network, fdk.Federation{
		Name: "town", Open: true, Dimensions: []fdk.Dimension{{Name: "x", Hi: 100}}, Members: []fdk.Member{{Name: "a", Lookahead: 1}},
		Objects:      []fdk.ObjectClass{{Name: "Car", Attributes: []string{"label"}, Retained: []string{"label"}}},
		Interactions: []fdk.InteractionClass{{Name: "Horn", Parameters: []string{"tone"}}},
	}, "a")
	require.NoError(t, err)
	car, err = f.Register(0, "Car", "<b>")
	near, far = f.NewUpdateRegion(), f.NewUpdateRegion()
	require.NoError(t, errors.Join(err, near.Set(0, fdk.Point(1)), far.Set(0, fdk.Point(91)), car.Associate(0, near, "label"),
		errorOf(car.Update(0, fdk.Text("label", "parked"))), errorOf(f.Advance(t.Context(), 10))))
	return f, car, near, far
}

func errorOf[T any](_ T, err error) error { return err }

func TestWatchPrintsWhatHappensInItsExtent(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	f, car, near, far := parkedCar(t, url)
	wrong := sddm(t, "watch --federation town --extent z=0:1"+patient+"--nats", url)
	assert.Contains(t, wrong.requireStatus(t, exitBadInput).stderr, `no dimension "z"`)
	watch := spawn(t, "watch --federation town --extent x=0:50"+patient+"--nats", url)
	name := watch.awaitOutput(`"fed":"(.*)","event":"joined"`)
	require.NoError(t, errors.Join(
		errorOf(f.Send(20, "Horn", []*fdk.UpdateRegion{far}, fdk.Text("tone", "low"))),
		errorOf(f.Send(21, "Horn", []*fdk.UpdateRegion{near}, fdk.Text("tone", "high"))),
		errorOf(car.Update(22, fdk.Text("label", "off"))), errorOf(f.Advance(t.Context(), 22))))
	watch.awaitOutput(`"off"`)
	require.NoError(t, f.Close(t.Context()))

	lines := strings.Split(strings.ReplaceAll(watch.wait().requireStatus(t, 0).stdout, `{"fed":"`+name+`",`, "{"), "\n")
	require.Len(t, lines, 6)
	assert.Regexp(t, `^{"event":"enter","at":1[12],"from":"a","object":"<b>","class":"Car","attributes":\["label"\],"values":{"label":"parked"},"stamps":{"label":0}}$`, lines[1])
	assert.Equal(t, []string{
		`{"event":"receive","at":21,"from":"a","interaction":"Horn","values":{"tone":"high"}}`,
		`{"event":"reflect","at":22,"from":"a","object":"<b>","class":"Car","values":{"label":"off"}}`,
		`{"event":"leave","at":23,"from":"a","object":"<b>","class":"Car","attributes":["label"]}`, "",
	}, lines[2:])
}

func TestAKilledObserverChangesNoDigest(t *testing.T) {
	t.Parallel()
	const line = "replay --json --entities 16 --duration 6000 --federates 4"
	url := startServer(t)
	victim, survivor := spawn(t, "watch"+patient+"--nats", url), spawn(t, "watch"+patient+"--nats", url)
	victim.awaitLog("waiting for")
	survivor.awaitLog("waiting for")
	replay := spawn(t, line+" --open --pace 1500 --processes 2"+patient+"--nats", url)
	first := victim.awaitOutput(`(.*"reflect".*)\n`)
	victim.kill()
	got := replay.wait().summary(t)
	assert.Equal(t, sddm(t, line).summary(t).Digest, got.Digest)
	assert.GreaterOrEqual(t, got.WallSeconds, 6000.0/1500, "its pace")
	assert.Equal(t, 16, strings.Count(survivor.wait().requireStatus(t, 0).stdout, `"reflect","at":6000000000,`))

	var event struct {
		Values map[string]string
		Base64 []string
	}
	require.NoError(t, json.Unmarshal([]byte(first), &event))
	require.Equal(t, []string{"position"}, event.Base64)
	data, err := base64.StdEncoding.DecodeString(event.Values["position"])
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{25_000, 25_000, 0}, fdk.Value{Data: data}.Floats(), 25_000)
}

func TestWatchIsRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	closed := spawn(t, endlessReplay+patient+"--nats", url)
	closed.awaitGrant("0")
	for flags, cause := range map[string]string{
		"":                       "--open",
		"--extent x=5":           "expected ranges",
		"--extent x=5:1":         "cannot range from 5 to 1",
		"--extent x=NaN:1":       "cannot range from NaN",
		"--extent x=0:1,x=2:3":   "two ranges",
		`--extent {"x":[1]}`:     "expected ranges",
		"--http 127.0.0.1:99999": "--http",
	} {
		e := sddm(t, "watch "+flags+patient+"--nats", url)
		assert.Contains(t, e.requireStatus(t, exitBadInput).stderr, cause, flags)
		assert.Empty(t, e.stdout, flags)
	}
	assert.Contains(t, sddm(t, "watch").requireStatus(t, exitBadInput).stderr, "give --nats URL")
}
