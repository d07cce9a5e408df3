package table

import (
	"bytes"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// read adds what a record holds to the collector, or notes why there is nothing.
func (t *Table) read(r Record) error {
	t.record = r
	err := t.readRow(r.Fields)
	if err == nil {
		return nil
	}
	if r.Cut {
		err = intake.CutOff(err)
	}
	return t.src.FailAt(r.Line, err)
}

func (t *Table) here() string { return t.src.Place(t.record.Line) }

func (t *Table) skip(reason string) error {
	t.Notes.Skip(reason, t.here)
	return nil
}

func (t *Table) readRow(row [][]byte) error {
	if t.header.Separator != 0 {
		if isRecord, err := t.checkRow(row); !isRecord {
			return err
		}
	}
	if reason, bad := t.markOn(row); bad {
		return t.skip(reason)
	}
	for i, b := range t.bodies {
		if len(t.bodies) > 1 && len(cell(row, b.id)) == 0 && t.places[i].isMissing(row) {
			continue
		}
		if err := t.readBody(row, b, &t.places[i]); err != nil {
			return t.excuse(row, err)
		}
	}
	t.checkWatches(row)
	if t.record.Cut && t.uses(len(row)-1) {
		t.src.WarnIfUnterminated()
	}
	return nil
}

func (t *Table) readBody(row [][]byte, b body, place *placeReader) error {
	id := t.idOf(row, b)
	switch {
	case place.isMissing(row):
		return t.skip("no position")
	case t.clock.isMissing(row):
		return t.skip("no time")
	case len(id) == len(b.prefix):
		return t.skip("no id")
	case t.clock.isZero(row):
		return t.skip(intake.ReasonEpoch)
	}
	f, err := place.read(row)
	if err != nil {
		return err
	}
	if t.degrees && (f.X == 0 && f.Y == 0 || !value.NearGlobe(f.X, f.Y)) {
		t.NoteOffGlobe(f)
		return t.skip(intake.ReasonOffGlobe)
	}
	if f.Z, err = t.readHeight(row, &place.axes[2]); err != nil {
		return err
	}
	if f.At, err = t.clock.read(row); err != nil {
		return err
	}
	k, err := t.IDs.Key(id)
	if err != nil {
		return err
	}
	if err := t.Collector.Add(k, f); err != nil {
		return err
	}
	if t.times.inDoubt {
		t.times.await(t.LastTime(), t.clock.text, t.here)
	}
	t.records++
	t.census.count(t, k, f.At)
	t.keepLabel(k, cell(row, t.label))
	return nil
}

func (t *Table) idOf(row [][]byte, b body) []byte {
	if t.id = append(append(t.id[:0], b.prefix...), cell(row, b.id)...); b.id == absent {
		t.id = append(t.id, t.src.Name...)
	}
	return t.id
}

// readHeight is lenient, as heights are only carried, and real files have words among them, such as "ground".
func (t *Table) readHeight(row [][]byte, z *axis) (float64, error) {
	text := z.of(row)
	if isMissing(text) {
		return 0, nil
	}
	if !hasDigits(text) {
		t.Notes.Warn("%s has values that are not numbers; they were read as 0", z.name)
		return 0, nil
	}
	return z.readNumber(text)
}

// excuse passes over a row that is not meant as a record, and otherwise returns its fault.
func (t *Table) excuse(row [][]byte, fault error) error {
	x := t.bodies[0].axes[0].column
	switch {
	case string(bytes.TrimLeft(cell(row, x), "#")) == t.headings[x].text && !value.IsNumber(cell(row, x)):
		t.Notes.Pass("the header again", t.here)
	case t.record.Line == t.firstLine && t.isUnitRow(row):
		t.Notes.Pass("a row of units", t.here)
	default:
		return fault
	}
	return nil
}

func (t *Table) keepLabel(k intake.Key, label []byte) {
	if len(label) == 0 {
		return
	}
	if t.Labels == nil {
		t.Labels = map[intake.Key]string{}
	}
	if known, ok := t.Labels[k]; !ok {
		t.Labels[k] = string(label)
	} else if known != string(label) && !t.relabelled {
		t.relabelled = true
		t.Notes.Warn("%s: %q has %s in column %q, but %q before; each entity keeps its first value",
			t.here(), t.IDs.Name(k), value.Quote(label), t.headings[t.label].text, known)
	}
}
