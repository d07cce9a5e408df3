package trace

import (
	"strconv"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// checkPlausibility warns of what is within the rules, but is more likely a fault of the file or a
// misreading of it. Every format passes through here, in metres.
func (d *draft) checkPlausibility() {
	if d.changed {
		d.measureAgain()
	}
	s := takeSample(d.Trace)
	d.checkIDs()
	d.checkSpan(s)
	d.checkWildFixes(s)
	d.checkExtent(s)
	if !d.Geographic {
		d.checkDegrees(s)
		d.checkHeight(s)
	}
	// Waypoints may lie any time apart, and belong to models that may go at any speed.
	if d.format.Life != intake.Always {
		d.checkGaps(s)
		d.checkPace(s)
	}
	if d.format.Columns {
		d.checkEntities()
	}
}

func (d *draft) measureAgain() {
	t := tally{starts: [2]Fix{d.Tracks[0].Fixes[0], d.Tracks[0].Fixes[0]}}
	for i := range d.Tracks {
		d.order(&t, d.Tracks[i].ID, d.Tracks[i].Fixes)
		widenBox(&t.starts, &d.Tracks[i].Fixes[0])
	}
	d.longestStep, d.starts, d.changed = t.longestStep, t.starts, false
}

func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
