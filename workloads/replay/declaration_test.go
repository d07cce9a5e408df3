package replay

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyAShortNumberNamesAnEntity(t *testing.T) {
	for name, want := range map[string]int{"0": 0, "9999999": 9_999_999, "": -1, "-1": -1, "1x": -1, "18446744073709551616": -1} {
		assert.Equal(t, want, numberNamed(name), "%q", name)
	}
}
