package replay

import (
	"iter"
	"math/bits"

	"github.com/sddm/sddm/fdk/groups"
)

// A keyBlock is some of 64 consecutive keys. A fine grid has too many groups to list one by one.
type keyBlock struct{ Number, Mask uint64 }

// packKeys packs keys that come in order.
func packKeys(keys iter.Seq[groups.Key]) (blocks []keyBlock) {
	for key := range keys {
		if n := len(blocks); n == 0 || blocks[n-1].Number != uint64(key/64) {
			blocks = append(blocks, keyBlock{Number: uint64(key / 64)})
		}
		blocks[len(blocks)-1].Mask |= 1 << (key % 64)
	}
	return blocks
}

// recounted returns how often a federate has counted a group that an earlier one did.
func recounted(outcomes []Outcome) (again int64) {
	seen := map[uint64]uint64{}
	for _, o := range outcomes {
		for _, b := range o.SharedGroups {
			again += int64(bits.OnesCount64(seen[b.Number] & b.Mask))
			seen[b.Number] |= b.Mask
		}
	}
	return again
}
