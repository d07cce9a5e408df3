package value

import (
	"testing"

	"github.com/sddm/sddm/internal/base/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }
