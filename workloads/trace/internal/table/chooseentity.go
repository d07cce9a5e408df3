package table

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// chooseEntity takes the best name, unless the values show that it does not follow one thing and
// another column does.
func (t *Table) chooseEntity(times []*timeCandidate) (err error) {
	b, o := &t.bodies[0], t.Options
	switch {
	case len(t.bodies) > 1:
		return nil
	case o.IDColumn == FileID && t.src.Name == "":
		return fmt.Errorf("%s %s needs a file with a name", idRole.flag, FileID)
	case o.IDColumn == FileID:
		t.idReason = byFlag
		return nil
	case o.IDColumn != "":
		t.idReason = byFlag
		b.id, err = t.given(o.IDColumn, idRole.flag)
		return err
	case t.header.Fixed:
		b.id, t.idReason = 0, byFormat
		return nil
	}
	c := t.newContest(times)
	named := first(c.named)
	b.id, t.idReason = c.decide()
	return t.explainEntity(c, named)
}

// mostCandidates bounds the work on a very wide table.
const mostCandidates = 12

// A contest is between the columns that could be the id.
type contest struct {
	*Table
	when    *timeCandidate
	named   []int // best first
	unnamed []int
}

func (t *Table) newContest(times []*timeCandidate) *contest {
	c := &contest{Table: t, when: times[0]}
	for _, other := range times[1:] { // a coarse time would make any id look shared
		if other.shape != noTimes && 5*t.follow(absent, other).clashes < 4*t.follow(absent, c.when).clashes {
			c.when = other
		}
	}
	for _, column := range t.spare(func(column int) bool { return !slices.Contains(c.when.columns(), column) }) {
		switch h := t.headings[column]; {
		case idRole.rank(h) != noRank:
			c.named = append(c.named, column)
		case !h.has(otherThings) && !h.has(otherQuantities) && most(t.sample.glance(column), couldBeID):
			c.unnamed = append(c.unnamed, column)
		}
	}
	slices.SortStableFunc(c.named, func(a, b int) int { return c.rank(a) - c.rank(b) })
	c.named, c.unnamed = c.named[:min(len(c.named), mostCandidates)], c.unnamed[:min(len(c.unnamed), 2*mostCandidates)]
	return c
}

func couldBeID(text []byte) bool {
	return value.IsWhole(string(text)) || !value.IsNumber(text) && shapeOf(text) < days || value.LostDigits(text)
}

func (c *contest) rank(column int) int { return idRole.rank(c.headings[column]) }

// decide returns the id column, or absent for the file's name, and why.
func (c *contest) decide() (column int, reason string) {
	// The id of a route or an event does not stand in for files that are entities.
	if len(c.named) == 0 || c.rank(c.named[0]) == weakRank && c.Files > 1 && c.isOneThing() {
		return c.withoutName("no column is named like an id")
	}
	column, reason = c.named[0], byName
	if len(c.named)+len(c.unnamed) == 1 && !c.sample.countsRows(column) && c.Files == 1 {
		return column, reason
	}
	for _, rival := range c.named[1:] {
		if why := c.fault(column, rival); why != "" && c.rank(rival) < weakRank {
			column, reason = rival, fmt.Sprintf("%q %s", c.headings[column].text, why)
		}
	}
	own := c.follow(column, c.when)
	switch name := c.headings[column].text; {
	case own.records == 0 && len(c.sample.rows) > 0:
		return c.withoutName(fmt.Sprintf("%q is empty", name))
	case c.isRowNumber(column):
		if other, why := c.withoutName(fmt.Sprintf("%q %s", name, differsInEveryRow)); other != absent || c.standsForFile(column) {
			return other, why
		}
	case 5*own.clashes > own.legs || c.rank(column) >= namedRank:
		// A column without a name for it must be far better.
		other := c.bestUnnamed(column)
		if other != absent && c.fault(column, other) != "" && (5*own.clashes > own.legs || 4*c.alternations(column, other, c.when) > own.legs) {
			return other, fmt.Sprintf("%q %s", name, c.fault(column, other))
		}
	}
	return column, reason
}

const (
	differsInEveryRow = "differs in every row"
	severalPlaces     = "has entities in several places at once"
)

// fault says what is wrong with a column that is not with its rival, or returns "".
func (c *contest) fault(column, rival int) string {
	own, other := c.follow(column, c.when), c.follow(rival, c.when)
	switch {
	case own.records == 0 && other.records > 0:
		return "is empty"
	case other.legs == 0 || 10*other.records < 9*own.records:
	case own.legs == 0:
		if c.isRowNumber(column) && c.isBelievable(other) {
			return differsInEveryRow
		}
	case 2*other.legs < own.legs:
	case 100*own.clashes > own.legs && 5*other.clashes < own.clashes && other.step() <= own.step():
		return severalPlaces
	case other.clashes <= own.clashes && 1.5*other.step() < own.step() && c.alternations(column, rival, c.when) > 0:
		return "jumps back and forth between entities"
	}
	return ""
}

// isRowNumber doubts a name that surely denotes the entity only if its values count the rows.
func (c *contest) isRowNumber(column int) bool {
	whole := c.follow(absent, c.when)
	return c.follow(column, c.when).legs == 0 && whole.legs > 0 && whole.span > 0 && (c.rank(column) >= namedRank || c.sample.countsRows(column))
}

// isBelievable asks more of a part of a file, in which the true entities may not have come round yet.
func (c *contest) isBelievable(f following) bool {
	return 10*f.clashes <= f.legs && (!c.sample.isFull() || 20*f.step() <= c.spread())
}

func (c *contest) isOneThing() bool { return c.isBelievable(c.follow(absent, c.when)) }

func (c *contest) standsForFile(rowNumber int) bool {
	counts := c.sample.countsRows(rowNumber)
	return c.src.Name != "" && c.isOneThing() && (c.Files > 1 && len(c.sample.rows) > 2 || counts && c.rank(rowNumber) >= namedRank && len(c.sample.rows) > 3)
}

// withoutName takes a column by its values if the file cannot be one entity, and else the file.
func (c *contest) withoutName(cause string) (int, string) {
	column, whole := c.bestUnnamed(absent), c.follow(absent, c.when)
	if column == absent {
		return absent, cause
	}
	other := c.follow(column, c.when)
	clashes := 10*whole.clashes > whole.legs && 5*other.clashes < whole.clashes
	if clashes || 1.5*other.step() < whole.step() && 4*c.alternations(absent, column, c.when) > whole.legs {
		return column, cause + ", and its values follow things that move"
	}
	return absent, cause
}

// bestUnnamed returns the column by which entities take the shortest steps, or absent.
func (c *contest) bestUnnamed(within int) int {
	best, least := absent, math.Inf(1)
	for _, column := range c.unnamed {
		f := c.follow(column, c.when)
		if f.records > f.legs+1 && 2*f.legs >= f.records && 10*f.records >= 9*c.follow(within, c.when).records && c.isBelievable(f) && f.step() < least {
			best, least = column, f.step()
		}
	}
	return best
}

// explainEntity warns of a choice that the names alone did not make.
func (t *Table) explainEntity(c *contest, named int) error {
	column := t.bodies[0].id
	if column == absent {
		return t.explainFile(c, named)
	}
	switch tied := len(c.named) > 1 && c.rank(c.named[1]) == c.rank(column); {
	case column != named:
	case tied:
		t.idReason = fmt.Sprintf("it comes before %q, which fits as well", t.headings[c.named[1]].text)
	case c.rank(column) >= guessRank:
		t.idReason = "no name fits better"
	default:
		t.doubtEntities(c)
		return nil
	}
	t.Notes.Warn("column %q was taken as the id, as %s; --id-column chooses another", t.headings[column].text, t.idReason)
	return nil
}

func (t *Table) explainFile(c *contest, named int) error {
	others := slices.Concat(c.named, c.unnamed)
	switch whole := t.follow(absent, c.when); {
	case t.src.Name == "" && len(others) == 0:
		return errors.New("no column could be the id, and standard input has no name to serve as one: name the file, or give --id-column")
	case t.src.Name == "" || 3*whole.clashes > whole.legs && len(others) > 0 && t.Files == 1:
		return fmt.Errorf("%s: choose one of %s with --id-column", t.idReason, t.list(others))
	case t.Files > 1 && named == absent:
	case len(others) > 0:
		t.Notes.Warn("each file is one entity, as %s; --id-column chooses among %s", t.idReason, t.list(others))
	default:
		t.Notes.Warn("the file is one entity, %q, as it has no column that --id-column could name", t.src.Name)
	}
	return nil
}

// doubtEntities notices a column such as "vehicle" that holds kinds, beside an id that is no row number.
func (t *Table) doubtEntities(c *contest) {
	chosen := t.bodies[0].id
	for _, rival := range c.named[1:] {
		if t.headings[rival].name != "id" {
			continue
		}
		if n := t.sample.distinct(rival); n > t.sample.distinct(chosen) && n < len(t.sample.values(rival, sampleRecords)) {
			t.Notes.Advise(intake.Flag(idRole.flag, t.headings[rival].text),
				"column %q was taken as the id, though %q tells more entities apart: for that, give", t.headings[chosen].text, t.headings[rival].text)
		}
	}
}
