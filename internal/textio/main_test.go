package textio

import (
	"testing"

	"github.com/sddm/sddm/internal/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }
