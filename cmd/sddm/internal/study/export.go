package study

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sddm/sddm/workloads/replay"
)

// settings are those of a variant, in seconds and metres.
type settings struct {
	Scheme     string   `json:"scheme"`
	Mode       Mode     `json:"mode"`
	Entities   int      `json:"entities"`
	Federates  int      `json:"federates"`
	Lookahead  float64  `json:"lookahead"`
	Cell       float64  `json:"cell"`
	Visibility float64  `json:"visibility"`
	Reckon     *float64 `json:"reckon,omitempty"`
	Every      int64    `json:"every,omitempty"`
}

func (v *Variant) settings() settings {
	p := v.Plan
	s := settings{v.Scheme, v.Mode(), len(p.Tracks), p.Federates, float64(p.Lookahead) / microseconds, p.Cell, p.Visibility, nil, p.Every}
	if p.Reckon {
		s.Reckon = &p.Threshold
	}
	return s
}

// thinning returns the last columns of a CSV row: the settings that only some studies have.
func (s settings) thinning() (columns figures) {
	if s.Reckon != nil {
		columns = append(columns, figure{Reckon.Name, *s.Reckon})
	}
	if s.Every > 0 {
		columns = append(columns, figure{Every.Name, float64(s.Every)})
	}
	return columns
}

// digest returns the one that all runs gave, or "" if they gave several.
func (v *Variant) digest() string {
	for _, run := range v.Runs {
		if run.Digest != v.Runs[0].Digest {
			return ""
		}
	}
	return v.Runs[0].Digest
}

// exported leaves out the digits that only division made.
func exported(x float64) string { return plain(significant(x, 12)) }

// WriteCSV writes a row for each variant: its settings, then the mean and the margin of each metric.
func (s *Study) WriteCSV(w io.Writer) error {
	rows := [][]string{{"scheme", "mode", "entities", "federates", "lookahead", "cell", "visibility", "repeats", "digest"}}
	for _, m := range s.metrics() {
		rows[0] = append(rows[0], m.Key, m.Key+"_ci95")
	}
	for _, column := range s.Variants[0].settings().thinning() {
		rows[0] = append(rows[0], column.key)
	}
	for _, v := range s.Variants {
		set := v.settings()
		row := []string{
			set.Scheme, string(set.Mode), strconv.Itoa(set.Entities), strconv.Itoa(set.Federates),
			plain(set.Lookahead), plain(set.Cell), plain(set.Visibility), strconv.Itoa(len(v.Runs)), v.digest(),
		}
		for _, m := range s.metrics() {
			e, margin := v.Estimate(m), ""
			if e.HasMargin() {
				margin = exported(e.Margin)
			}
			row = append(row, exported(e.Mean), margin)
		}
		for _, column := range set.thinning() {
			row = append(row, plain(column.value))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// figures is a JSON object of numbers that keeps its keys in order.
type figures []figure

type figure struct {
	key   string
	value float64
}

func (f figures) MarshalJSON() ([]byte, error) {
	members := make([]string, len(f))
	for i := range f {
		members[i] = fmt.Sprintf("%q:%s", f[i].key, exported(f[i].value))
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}

type result struct {
	settings
	Digest string            `json:"digest,omitempty"`
	Mean   figures           `json:"mean"`
	Margin figures           `json:"ci95,omitempty"`
	Runs   []*replay.Summary `json:"runs"`
}

// WriteJSON writes the study as one object on one line, every run included.
func (s *Study) WriteJSON(w io.Writer, input, about string) error {
	document := struct {
		FormatVersion int      `json:"format_version"`
		Input         string   `json:"input"`
		About         string   `json:"about,omitempty"`
		Vary          string   `json:"vary"`
		Repeats       int      `json:"repeats"`
		Exact         bool     `json:"exact"`
		Results       []result `json:"results"`
	}{FormatVersion: 1, Input: input, About: about, Vary: "scheme", Repeats: s.Repeats, Exact: s.Check() == nil}
	if s.Parameter != nil {
		document.Vary = s.Parameter.Name
	}
	for _, v := range s.Variants {
		r := result{settings: v.settings(), Digest: v.digest(), Runs: v.Runs}
		for _, m := range s.metrics() {
			e := v.Estimate(m)
			if r.Mean = append(r.Mean, figure{m.Key, e.Mean}); e.HasMargin() {
				r.Margin = append(r.Margin, figure{m.Key, e.Margin})
			}
		}
		document.Results = append(document.Results, r)
	}
	return json.NewEncoder(w).Encode(document)
}
