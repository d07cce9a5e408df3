package scenario

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// Write prints s as JSON Lines, with no blank line: see [Script.Renumber].
// It fails on a NaN or infinite coordinate, which JSON cannot hold.
func Write(w io.Writer, s *Script) error {
	if err := writeLine(w, fields{{"federation", s.Federation.fields()}}); err != nil {
		return err
	}
	for _, c := range s.Calls {
		if err := writeLine(w, c.fields()); err != nil {
			return err
		}
	}
	return nil
}

// String is the script as [Write] prints it, for failure reports.
func (s *Script) String() string {
	var b strings.Builder
	if err := Write(&b, s); err != nil {
		fmt.Fprintf(&b, "(%v)\n", err)
	}
	return b.String()
}

func (f Federation) fields() fields {
	var dimensions, federates, all fields
	for _, d := range f.Dimensions {
		dimensions.add(d.Name, [2]float64{d.Lo, d.Hi})
	}
	for _, fed := range f.Federates {
		federates.add(fed.Name, fed.fields())
	}
	all.add("dimensions", dimensions)
	all.addIf(len(f.Classes) > 0, "classes", f.Classes.fields("attributes"))
	all.addIf(len(f.Interactions) > 0, "interactions", f.Interactions.fields("parameters"))
	all.add("federates", federates)
	all.addIf(f.Open, "open", true)
	return all
}

func (f Federate) fields() fields {
	var options fields
	options.addIf(f.Lookahead != 0, "lookahead", f.Lookahead)
	options.addIf(f.Scope, "scope", true)
	options.addIf(f.Start != 0, "start", f.Start)
	options.addIf(f.Self, "self", true)
	options.addIf(f.Matches, "matches", true)
	options.addIf(f.Observer, "observer", true)
	return options
}

func (h Hierarchy) fields(membersKey string) fields {
	var classes fields
	for _, c := range h {
		var class fields
		class.addName("parent", c.Parent)
		class.addIf(len(c.Members) > 0, membersKey, c.Members)
		class.addIf(len(c.Retained) > 0, "retained", c.Retained)
		classes.add(c.Name, class)
	}
	return classes
}

func (c Call) fields() fields {
	f := fields{{"fed", c.Fed}, {"op", c.Op}}
	f.addName("object", c.Object)
	f.addName("class", c.Class)
	f.addName("interaction", c.Interaction)
	switch c.Op {
	case UpdateRegion, SubscriptionRegion:
		f.add("name", c.Region)
		f.add("extents", extentFields(c.Extents))
	case Subscribe, Unsubscribe, Associate, Unassociate:
		f.addIf(c.Interaction == "", "attributes", listOrEmpty(c.Attributes))
		f.addName("region", c.Region)
		f.addIf(c.Every != nil, "every", c.Every)
		f.addIf(c.Where != nil, "where", c.Where)
	case Release:
		f.addName("region", c.Region)
	case Join:
		f = append(f, c.Joiner.fields()...)
	case Update, Send:
		f.add("values", valuesOrEmpty(c.Values))
		f.addIf(len(c.Regions) > 0, "regions", c.Regions)
		f.addIf(c.Recipients != nil, "recipients", c.Recipients)
	case SetLookahead:
		f.add("to", c.Lookahead)
	}
	if key := c.Op.stampKey(); key != "" {
		f.addIf(!c.Stamp.Relative, key, c.Stamp.Ticks)
		f.addIf(c.Stamp.Relative, "after", c.Stamp.Ticks)
	}
	f.addName("id", c.ID)
	f.addIf(c.Available, "available", true)
	return f
}

func extentFields(extents []Extent) []fields {
	all := make([]fields, len(extents))
	for i, extent := range extents {
		for _, r := range extent {
			all[i].add(r.Dimension, [2]float64{r.Lo, r.Hi})
		}
	}
	return all
}

// listOrEmpty and valuesOrEmpty keep nil from being printed as null.
func listOrEmpty(names []string) []string { return append([]string{}, names...) }

func valuesOrEmpty(values map[string]string) map[string]string {
	if values == nil {
		return map[string]string{}
	}
	return values
}

// fields is a JSON object that keeps the order of its keys.
type fields []field

type field struct {
	key   string
	value any
}

func (f *fields) add(key string, value any) { *f = append(*f, field{key, value}) }
func (f *fields) addName(key, name string)  { f.addIf(name != "", key, name) }

func (f *fields) addIf(wanted bool, key string, value any) {
	if wanted {
		f.add(key, value)
	}
}

// MarshalJSON leaves line breaks between tokens, which the calling encoder removes.
func (f fields) MarshalJSON() ([]byte, error) {
	b := bytes.NewBufferString("{")
	for i, field := range f {
		if i > 0 {
			b.WriteByte(',')
		}
		keyErr := writeLine(b, field.key)
		b.WriteByte(':')
		if err := cmp.Or(keyErr, writeLine(b, field.value)); err != nil {
			return nil, err
		}
	}
	b.WriteByte('}')
	// Unescaped, this character would be dropped as a byte-order mark when read back.
	return bytes.ReplaceAll(b.Bytes(), []byte("\ufeff"), []byte(`\ufeff`)), nil
}

func writeLine(w io.Writer, value any) error {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	return e.Encode(value)
}
