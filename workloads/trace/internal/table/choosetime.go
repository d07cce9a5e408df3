package table

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// timeFields are the columns over which a time is spread.
type timeFields struct {
	date           []int // none, one, or the year, month and day
	clock          []int // the whole time, a time of day, or the hour, minute and second
	meridiem, zone int
}

func noTimeFields() timeFields { return timeFields{meridiem: absent, zone: absent} }

func (f timeFields) columns() []int { return slices.Concat(f.date, f.clock, []int{f.meridiem, f.zone}) }

// A timeCandidate could be the time.
type timeCandidate struct {
	timeFields
	shape timeShape
	rank  int

	// These are worked out when first asked for.
	at        []int64 // of each row of the sample
	order     []int
	ambiguous bool // it cannot be read without a flag
}

// Ranks of what has no name for a time, among those of roles.
const (
	partsRank       = 1900
	momentsRank     = guessRank + 100
	hintedCountRank = guessRank + 200 // "travel_time" is as likely a duration
	framesRank      = guessRank + 300
	valuesRank      = guessRank + 400
	otherMomentCost = 50
)

// timeCandidates returns at least one, best first.
func (t *Table) timeCandidates() ([]*timeCandidate, error) {
	if t.Options.TimeColumn != "" {
		fields, err := t.givenTime()
		return []*timeCandidate{{timeFields: fields}}, err
	}
	var all []*timeCandidate
	parts := t.dateParts()
	if len(parts.clock) > 0 {
		all = append(all, &timeCandidate{timeFields: parts, shape: moments, rank: partsRank})
	}
	for _, column := range t.spare(func(column int) bool { return len(parts.clock) == 0 || !slices.Contains(parts.columns(), column) }) {
		c := &timeCandidate{timeFields: noTimeFields(), shape: t.sample.timeShape(column)}
		if c.clock, c.rank = []int{column}, rankTime(t.headings[column], c.shape); c.rank != noRank {
			t.findCompanions(c, parts.date)
			all = append(all, c)
		}
	}
	// A date is no rival to the time of day that it completes.
	completed := slices.Clone(all)
	all = slices.DeleteFunc(all, func(c *timeCandidate) bool {
		i := slices.IndexFunc(completed, func(other *timeCandidate) bool { return slices.Equal(other.date, c.clock) })
		if i >= 0 {
			completed[i].rank = min(completed[i].rank, c.rank)
		}
		return i >= 0
	})
	if len(all) == 0 {
		return nil, t.lacks(&timeRole)
	}
	slices.SortStableFunc(all, func(a, b *timeCandidate) int { return a.rank - b.rank })
	return all[:min(len(all), mostCandidates)], nil
}

func rankTime(h heading, shape timeShape) int {
	rank := timeRole.rank(h)
	switch {
	case rank != noRank && rank < guessRank:
	case rank != noRank && shape == noTimes:
		rank = valuesRank + 100
	case rank != noRank && shape == numbers:
		rank = hintedCountRank
	case rank != noRank:
	case shape == moments:
		rank = momentsRank
	case shape == numbers && h.endsIn(frameNames):
		rank = framesRank
	case shape == clocks && !h.has(otherQuantities), shape == days, shape == epochs && idRole.rank(h) == noRank:
		rank = valuesRank
	default:
		return noRank
	}
	if h.has(otherMoments) {
		rank += otherMomentCost
	}
	return rank
}

// chooseTime takes the best name, unless that gives entities several places at once and another does not.
func (t *Table) chooseTime(candidates []*timeCandidate) {
	best := candidates[0]
	t.when, t.timeReason = best.timeFields, byName
	switch {
	case t.Options.TimeColumn != "":
		t.timeReason = byFlag
		return
	case t.header.Fixed:
		t.timeReason = byFormat
		return
	}
	name := func(c *timeCandidate) string { return t.joined(slices.Concat(c.date, c.clock)) }
	for _, rival := range candidates[1:] {
		switch why := t.whyFiner(rival, best); {
		case why == "":
		case rival.ambiguous && best.shape != noTimes:
			t.Notes.Advise(intake.Flag(timeRole.flag, name(rival)), "column %q %s; to see what the better one needs to be read, give", name(best), why)
		default:
			t.when, t.timeReason = rival.timeFields, fmt.Sprintf("%q %s", name(best), why)
			best = rival
		}
	}
	switch tied := len(candidates) > 1 && candidates[1].rank == best.rank; {
	case best != candidates[0]:
	case tied:
		t.timeReason = fmt.Sprintf("it comes before %q, which fits as well", name(candidates[1]))
	case best.rank == framesRank: // which has a warning of its own
		return
	case best.rank >= momentsRank && best.shape != numbers:
		t.timeReason = "its values look like times"
	case best.rank >= guessRank:
		t.timeReason = "no name fits better"
	default:
		return
	}
	t.Notes.Warn("column %q was taken as the time, as %s; --time-column chooses another", name(best), t.timeReason)
}

// whyFiner says what is wrong with best that is not with rival, or returns "".
func (t *Table) whyFiner(rival, best *timeCandidate) string {
	if rival.shape == noTimes || rival.shape == numbers && rival.rank == hintedCountRank && best.shape != days {
		return ""
	}
	if best.shape == noTimes {
		return "holds no times"
	}
	id := t.bodies[0].id
	old, other := t.follow(id, best), t.follow(id, rival)
	switch finer := 5*other.clashes < old.clashes; {
	case best.shape == days && best.date == nil && (finer || old.legs == 0 && rival.shape != numbers && rival.shape != days):
		return "holds only the day"
	case finer && 5*old.clashes > old.legs:
		return "stays the same while entities move"
	}
	return ""
}
