package fdk

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/core"
)

func TestTheCoresEventsAreLaidOutLikeOurs(t *testing.T) {
	var compare func(ours, theirs reflect.Type)
	compare = func(ours, theirs reflect.Type) {
		require.Equal(t, ours.Kind(), theirs.Kind(), ours)
		switch ours.Kind() {
		case reflect.Slice:
			compare(ours.Elem(), theirs.Elem())
		case reflect.Struct:
			require.Equal(t, ours.NumField(), theirs.NumField(), ours)
			for i := range ours.NumField() {
				require.Equal(t, ours.Field(i).Name, theirs.Field(i).Name)
				compare(ours.Field(i).Type, theirs.Field(i).Type)
			}
		}
	}
	compare(reflect.TypeFor[Event](), reflect.TypeFor[core.Event]())
}
