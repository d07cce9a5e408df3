package checkpoint

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var small = plan{federates: 5, processes: 3}

func savedUntil(t *testing.T, at int64) *memory {
	place := newMemory()
	require.NoError(t, small.run(t, place, at))
	return place
}

func TestPlaceKeepsTwoCheckpointsAndNeverHoldsFourCuts(t *testing.T) {
	place := savedUntil(t, 100)
	assert.Equal(t, []int64{90, 100}, place.cuts())
	assert.Equal(t, 3, place.mostCuts)
	other := plan{federates: 5, processes: 2}
	other.requireAt(t, place, 100)
	require.NoError(t, other.run(t, place, 130))
	other.requireAt(t, place, 130)
	assert.Equal(t, 3, place.mostCuts)
}

func TestKillAtEveryStepKeepsTheLastCheckpoint(t *testing.T) {
	killed := errors.New("killed")
	for steps := 0; ; steps++ {
		place, committed, left := newMemory(), int64(0), steps
		stores, _ := small.resume(t, place)
		place.fault = func(op, name string) error {
			left--
			if left < 0 {
				return killed
			}
			if b, _ := parseName(name); op == "create" && b.kind == commitBlob {
				committed = max(committed, b.at)
			}
			return nil
		}
		err := small.save(bounded(t), stores, 0, 40)
		if err == nil {
			require.Greater(t, steps, 20)
			return
		}
		require.ErrorIs(t, err, killed)
		place.fault = nil
		small.requireAt(t, place, committed)
		require.NoError(t, small.run(t, place, 40))
		small.requireAt(t, place, 40)
		require.LessOrEqual(t, place.mostCuts, 3)
	}
}

func TestDamagedCheckpointIsPassedOverAndWrittenAgain(t *testing.T) {
	whole := savedUntil(t, 40)
	for name, data := range whole.blobs {
		b, _ := parseName(name)
		if b.at != 40 {
			continue
		}
		flipped := slices.Clone(data)
		flipped[len(data)/2] ^= 1
		versions := [][]byte{{}, data[:len(data)-1], flipped, whole.blobs[commitName(30)]}
		if b.kind == partsBlob {
			versions = append(versions, nil, (&bundle{identity: hashOf(testIdentity), at: 40}).encode(nil))
		}
		for _, damaged := range versions {
			place := whole.clone()
			place.blobs[name] = damaged
			var log strings.Builder
			_, err := NewStore(place.clone(), slog.New(slog.NewTextHandler(&log, nil))).Resume(bounded(t), testIdentity)
			require.NoError(t, err)
			assert.Contains(t, log.String(), `level=WARN msg="passing over a damaged checkpoint" place=memory time=40 cause="`+name)

			small.requireAt(t, place, 30)
			require.NoError(t, small.run(t, place, 40))
			small.requireAt(t, place, 40)
		}
	}
}

func TestRefusedPlaceIsLeftAsItIs(t *testing.T) {
	place := savedUntil(t, 30)
	place.blobs[commitName(40)+".unfinished"] = []byte("torn")
	before, s := place.clone(), NewStore(place, quiet)

	assert.EqualError(t, s.Begin(bounded(t), testIdentity), "checkpoints in memory: there is a checkpoint already, of time 30")
	assert.ErrorIs(t, s.Begin(bounded(t), nil), ErrExists)
	for want, identity := range map[string][]string{
		`it has "cell 5" where this run has "cell 6"`:     {"trace a", "cell 6", "x"},
		`it has "cell 5" where this run has nothing more`: {"trace a"},
		`it has nothing more where this run has "x"`:      {"trace a", "cell 5", "x"},
	} {
		_, err := s.Resume(bounded(t), identity)
		assert.ErrorIs(t, err, ErrForeign)
		assert.ErrorContains(t, err, want)
	}
	assert.ErrorContains(t, s.Save(bounded(t), partOf("f0", 40, small.roster())), "neither Begin nor Resume")

	place.fault = func(op, name string) error {
		if op == "get" && strings.HasSuffix(name, ".parts") {
			return syscall.EIO
		}
		return nil
	}
	_, err := s.Resume(bounded(t), testIdentity)
	assert.ErrorIs(t, err, syscall.EIO, "a failure to read is not damage")
	assert.Equal(t, before.blobs, place.blobs)

	place.blobs[commitName(50)] = seal([]byte(magic + "\x02 from the future"))
	_, err = s.Resume(bounded(t), testIdentity)
	assert.ErrorContains(t, err, "it has version 2, and this program reads version 1")
	assert.ErrorIs(t, s.Begin(bounded(t), testIdentity), ErrVersion)
	assert.Len(t, place.blobs, len(before.blobs)+1)
}

func TestBeginClearsLeftoversAndNothingElse(t *testing.T) {
	place := savedUntil(t, 20)
	delete(place.blobs, commitName(10))
	place.blobs[commitName(20)] = []byte("torn")
	place.blobs["cut-notes.txt"] = []byte("mine")
	require.NoError(t, NewStore(place, quiet).Begin(bounded(t), []string{"another"}))
	assert.Equal(t, map[string][]byte{"cut-notes.txt": []byte("mine")}, place.blobs)
}

func TestPartsOfSurvivorsCompleteNoCutWrongly(t *testing.T) {
	place, roster := newMemory(), []string{"a", "b", "c"}
	twin, foreigner, ours := NewStore(place, quiet), NewStore(place, quiet), NewStore(place, quiet)
	require.NoError(t, twin.Begin(bounded(t), testIdentity))
	require.NoError(t, foreigner.Begin(bounded(t), []string{"another"}))
	require.NoError(t, ours.Begin(bounded(t), testIdentity))
	require.NoError(t, twin.Save(bounded(t), partOf("a", 10, roster)))
	require.NoError(t, foreigner.Save(bounded(t), Part{Federate: "c", At: 10, Roster: roster, Data: []byte("wrong")}))
	require.NoError(t, ours.Save(bounded(t), partOf("a", 10, roster)))
	require.NoError(t, ours.Save(bounded(t), partOf("b", 10, roster)))
	require.NotContains(t, place.blobs, commitName(10))

	require.NoError(t, ours.Save(bounded(t), partOf("c", 10, roster)))
	c, err := ours.Resume(bounded(t), testIdentity)
	require.NoError(t, err)
	assert.Equal(t, partOf("c", 10, roster), c.Parts["c"])
}

func TestSaveWaitsForThePreviousCutWithinItsContext(t *testing.T) {
	place := newMemory()
	stores, _ := small.resume(t, place)
	require.NoError(t, stores[0].Save(bounded(t), partOf("f0", 10, small.roster())))
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	assert.ErrorIs(t, stores[0].Save(ctx, partOf("f0", 20, small.roster())), context.DeadlineExceeded)
	assert.Equal(t, []int64{10}, place.cuts())
}

func TestFullDiskFailsThisSaveAndTheNext(t *testing.T) {
	place := savedUntil(t, 30)
	stores, _ := small.resume(t, place)
	place.fault = func(string, string) error { return syscall.ENOSPC }
	assert.ErrorIs(t, stores[0].Save(bounded(t), partOf("f0", 40, small.roster())), syscall.ENOSPC)
	place.fault = nil
	assert.ErrorIs(t, stores[0].Save(bounded(t), partOf("f0", 50, small.roster())), syscall.ENOSPC)
	small.requireAt(t, place, 30)
}

func TestPartThatIsDamagedBeforeTheCommitIsAnError(t *testing.T) {
	place, pair := newMemory(), plan{federates: 2, processes: 2}
	stores, _ := pair.resume(t, place)
	require.NoError(t, stores[0].Save(bounded(t), partOf("f0", 10, pair.roster())))
	for name := range place.blobs {
		place.blobs[name] = []byte("torn")
	}
	assert.ErrorIs(t, stores[1].Save(bounded(t), partOf("f1", 10, pair.roster())), ErrDamaged)
}

func TestManyFederatesCostLittleEach(t *testing.T) {
	place, large := newMemory(), plan{federates: 4096, processes: 8}
	place.fault = func(op, _ string) error {
		if op == "create" {
			time.Sleep(time.Millisecond) // as a disk would
		}
		return nil
	}
	require.NoError(t, large.run(t, place, 30))
	assert.Less(t, place.stored, 3*4096*200)
	assert.Less(t, place.listed, 3*4096*20)
	c, err := NewStore(place, quiet).Resume(bounded(t), testIdentity)
	require.NoError(t, err)
	assert.Len(t, c.Parts, 4096)
}
