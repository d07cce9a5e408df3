package fdk_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

func TestEachPointLiesInItsOwnersAreaAlone(t *testing.T) {
	for _, n := range []int{1, 2, 7, 12, 64} {
		areas, err := fdk.NewAreas(n, fdk.Dimension{Lo: -30, Hi: 90}, fdk.Dimension{Hi: 80})
		require.NoError(t, err)
		owners := map[string]bool{}
		for x := -40.0; x <= 100; x += 5 { // many lie on a cut
			for y := -10.0; y <= 90; y += 5 {
				var holders []string
				for _, m := range areas.Members(fdk.Member{}) {
					if e := areas.Around(m.Name, 0)[0]; e[0].Lo <= x && x < e[0].Hi && e[1].Lo <= y && y < e[1].Hi {
						holders = append(holders, m.Name)
					}
				}
				require.Equal(t, []string{areas.Owner(x, y)}, holders, "%v, %v of %d", x, y, n)
				owners[holders[0]] = true
			}
		}
		assert.Len(t, owners, n)
	}
}

func TestAreasAreNearSquares(t *testing.T) {
	areas, err := fdk.NewAreas(12, fdk.Dimension{Hi: 30}, fdk.Dimension{Hi: 40})
	require.NoError(t, err)
	assert.Equal(t, []fdk.Extent{{{Lo: 9, Hi: 21}, {Lo: 19, Hi: 31}}}, areas.Around(areas.Owner(15, 25), 1))
	assert.Empty(t, areas.Around("nowhere", 1))
	_, err = fdk.NewAreas(0, fdk.Dimension{Hi: 1})
	assert.ErrorIs(t, err, fdk.ErrInvalid)
	_, err = fdk.NewAreas(2, fdk.Dimension{})
	assert.ErrorIs(t, err, fdk.ErrInvalid)
}

func TestARefusedBodyLeavesItsNameFree(t *testing.T) {
	federation := fdk.Federation{Objects: []fdk.ObjectClass{{Name: "Car", Attributes: []string{"pos"}}}, Members: []fdk.Member{{Name: "a"}}}
	model := func(_ context.Context, f *fdk.Federate) error {
		_, err := f.RegisterBody(0, "Car", "taxi", "colour")
		assert.ErrorIs(t, err, fdk.ErrUndeclared)
		_, err = f.RegisterBody(0, "Car", "taxi", "pos")
		return err
	}
	require.NoError(t, fdk.Run(t.Context(), fdk.Local(), federation, map[string]fdk.Model{"a": model}))
}
