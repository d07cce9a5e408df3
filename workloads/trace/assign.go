package trace

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// An Assignment is a way to share entities among federates.
type Assignment int

const (
	// Blocks gives entity i of n to federate i*federates/n.
	Blocks Assignment = iota
	// RoundRobin deals the entities out like cards.
	RoundRobin
	// ByArea cuts the map into rectangles in which equal numbers of entities start.
	ByArea
	// ByColumn keeps together the entities with the same Label. The labels, ordered like ids,
	// get a federate each; if there are too many, they are shared out in blocks.
	ByColumn
)

var assignmentNames = [...]string{"blocks", "round-robin", "area", "column"}

func (a Assignment) String() string {
	if a < 0 || int(a) >= len(assignmentNames) {
		return fmt.Sprintf("Assignment(%d)", int(a))
	}
	return assignmentNames[a]
}

// ParseAssignment is the inverse of Assignment.String.
func ParseAssignment(name string) (Assignment, error) {
	if i := slices.Index(assignmentNames[:], name); i >= 0 {
		return Assignment(i), nil
	}
	return 0, fmt.Errorf("unknown assignment %q: use blocks, round-robin, area or column", name)
}

// Assign returns the federate of each track.
func (t *Trace) Assign(how Assignment, federates int) ([]int, error) {
	if federates < 1 {
		return nil, fmt.Errorf("cannot assign entities to %d federates", federates)
	}
	owners := make([]int, len(t.Tracks))
	switch how {
	case Blocks:
		for i := range owners {
			owners[i] = i * federates / len(owners)
		}
	case RoundRobin:
		for i := range owners {
			owners[i] = i % federates
		}
	case ByArea:
		starts := make([]start, len(t.Tracks))
		for i := range t.Tracks {
			starts[i] = start{i, [2]float64{t.Tracks[i].Fixes[0].X, t.Tracks[i].Fixes[0].Y}}
		}
		bisect(starts, 0, federates, owners)
	case ByColumn:
		return t.assignByLabel(federates)
	default:
		return nil, fmt.Errorf("unknown assignment %v", how)
	}
	return owners, nil
}

type start struct {
	track int
	place [2]float64
}

// bisect shares starts among the federates from first on, cutting across the longer side.
func bisect(starts []start, first, federates int, owners []int) {
	if federates == 1 || len(starts) == 0 {
		for _, s := range starts {
			owners[s.track] = first
		}
		return
	}
	lo, hi := starts[0].place, starts[0].place
	for _, s := range starts {
		widen(&lo[0], &hi[0], s.place[0])
		widen(&lo[1], &hi[1], s.place[1])
	}
	axis := 0
	if hi[1]-lo[1] > hi[0]-lo[0] {
		axis = 1
	}
	slices.SortFunc(starts, func(a, b start) int {
		return cmp.Or(cmp.Compare(a.place[axis], b.place[axis]), a.track-b.track)
	})
	half := federates / 2
	cut := len(starts) * half / federates
	bisect(starts[:cut], first, half, owners)
	bisect(starts[cut:], first+half, federates-half, owners)
}

func (t *Trace) assignByLabel(federates int) ([]int, error) {
	federateOf := map[string]int{}
	for i := range t.Tracks {
		federateOf[t.Tracks[i].Label] = 0
	}
	labels := slices.Collect(maps.Keys(federateOf))
	if slices.Equal(labels, []string{""}) {
		return nil, errors.New("assigning by a column needs a trace with values in that column")
	}
	slices.SortFunc(labels, intake.OrderOf(labels))
	for i, label := range labels {
		federateOf[label] = i * min(federates, len(labels)) / len(labels)
	}
	owners := make([]int, len(t.Tracks))
	for i := range t.Tracks {
		owners[i] = federateOf[t.Tracks[i].Label]
	}
	return owners, nil
}
