package watch

import (
	"bufio"
	"encoding/base64"
	"encoding/json"
	"io"
	"unicode/utf8"

	"github.com/sddm/sddm/fdk"
)

// A line is an event with the keys that `sddm script` gives it, and class and base64 as well.
type line struct {
	Fed         string              `json:"fed"`
	Event       string              `json:"event"`
	At          fdk.Time            `json:"at"`
	From        string              `json:"from,omitempty"`
	Object      string              `json:"object,omitempty"`
	Class       string              `json:"class,omitempty"`
	Interaction string              `json:"interaction,omitempty"`
	Attributes  []string            `json:"attributes,omitempty"`
	Values      map[string]string   `json:"values,omitzero"`
	Stamps      map[string]fdk.Time `json:"stamps,omitempty"`
	Base64      []string            `json:"base64,omitempty"` // the values that are not UTF-8
}

// A Printer writes an observer's events as JSON Lines, and holds none back.
type Printer struct {
	observer string
	out      *bufio.Writer
	encoder  *json.Encoder
}

// NewPrinter returns a printer for the observer of that name.
func NewPrinter(w io.Writer, observer string) *Printer {
	out := bufio.NewWriterSize(w, 64<<10)
	p := &Printer{observer, out, json.NewEncoder(out)}
	p.encoder.SetEscapeHTML(false)
	return p
}

// Joined prints the observer's start. Its events are those after it.
func (p *Printer) Joined(start fdk.Time) error {
	if err := p.encoder.Encode(line{Fed: p.observer, Event: "joined", At: start}); err != nil {
		return err
	}
	return p.out.Flush()
}

// View is a [Viewer].
func (p *Printer) View(_ fdk.Time, events []fdk.Event) error {
	for i := range events {
		if err := p.encoder.Encode(p.lineOf(&events[i])); err != nil {
			return err
		}
	}
	return p.out.Flush()
}

func (p *Printer) lineOf(e *fdk.Event) *line {
	l := &line{Fed: p.observer, Event: e.Kind.String(), At: e.At, From: e.From, Object: e.Object, Class: e.Class}
	if e.Kind == fdk.Receive {
		l.Class, l.Interaction = "", e.Class
	}
	if e.Kind == fdk.Enter || e.Kind == fdk.Leave {
		l.addScope(e)
		return l
	}
	l.Values = map[string]string{}
	for _, v := range e.Values {
		l.addValue(v)
	}
	return l
}

func (l *line) addScope(e *fdk.Event) {
	for _, v := range e.Values {
		l.Attributes = append(l.Attributes, v.Name)
		stamp, retained := e.Stamp(v.Name)
		if !retained {
			continue
		}
		if l.Values == nil {
			l.Values, l.Stamps = map[string]string{}, map[string]fdk.Time{}
		}
		l.Stamps[v.Name] = stamp
		l.addValue(v)
	}
}

func (l *line) addValue(v fdk.Value) {
	if utf8.Valid(v.Data) {
		l.Values[v.Name] = v.Text()
		return
	}
	l.Values[v.Name], l.Base64 = base64.StdEncoding.EncodeToString(v.Data), append(l.Base64, v.Name)
}
