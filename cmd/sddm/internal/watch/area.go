package watch

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sddm/sddm/fdk"
)

// An Area is an extent whose dimensions are known by name. It spans the others whole.
type Area map[string]fdk.Range

var errAreaSyntax = errors.New(`expected ranges such as x=0:500,y=0:500, or a script's {"x":[0,500]}`)

// ParseAreas reads x=0:500,y=0:500, or one extent or a list of them as a script has them.
func ParseAreas(text string) ([]Area, error) {
	parse := parseRanges
	if text = strings.TrimSpace(text); strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[") {
		parse = parseJSON
	}
	areas, err := parse(text)
	for _, area := range areas {
		for name, r := range area {
			if !(r.Lo <= r.Hi) {
				return nil, fmt.Errorf("%s cannot range from %v to %v", name, r.Lo, r.Hi)
			}
		}
	}
	return areas, err
}

func parseRanges(text string) ([]Area, error) {
	area := Area{}
	for part := range strings.SplitSeq(text, ",") {
		name, ends, _ := strings.Cut(part, "=")
		loText, hiText, _ := strings.Cut(ends, ":")
		lo, loErr := strconv.ParseFloat(strings.TrimSpace(loText), 64)
		hi, hiErr := strconv.ParseFloat(strings.TrimSpace(hiText), 64)
		if loErr != nil || hiErr != nil {
			return nil, errAreaSyntax
		}
		name = strings.TrimSpace(name)
		if _, twice := area[name]; twice {
			return nil, fmt.Errorf("%s has two ranges: give the flag once for each box", name)
		}
		area[name] = fdk.Range{Lo: lo, Hi: hi}
	}
	return []Area{area}, nil
}

func parseJSON(text string) (areas []Area, err error) {
	if text[0] == '{' {
		text = "[" + text + "]"
	}
	var extents []map[string][]*float64
	if json.Unmarshal([]byte(text), &extents) != nil || len(extents) == 0 {
		return nil, errAreaSyntax
	}
	for _, extent := range extents {
		area := Area{}
		for name, ends := range extent {
			if len(ends) != 2 || slices.Contains(ends, nil) {
				return nil, errAreaSyntax
			}
			area[name] = fdk.Range{Lo: *ends[0], Hi: *ends[1]}
		}
		areas = append(areas, area)
	}
	return areas, nil
}

func extentsOf(areas []Area, dimensions []fdk.Dimension) (extents []fdk.Extent, err error) {
	var names []string
	for _, d := range dimensions {
		names = append(names, d.Name)
	}
	for _, area := range areas {
		extent := slices.Repeat(fdk.Extent{fdk.Whole()}, len(names))
		for _, name := range slices.Sorted(maps.Keys(area)) {
			place := slices.Index(names, name)
			if place < 0 {
				return nil, fmt.Errorf("the federation has no dimension %q, only %q", name, names)
			}
			extent[place] = area[name]
		}
		extents = append(extents, extent)
	}
	return extents, nil
}
