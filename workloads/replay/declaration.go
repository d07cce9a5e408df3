package replay

import (
	"fmt"
	"strconv"

	"github.com/sddm/sddm/fdk"
)

const (
	entityClass       = "Entity"
	positionAttribute = "position"
)

// name pads the number so that name order is number order.
func (p *Plan) name(federate int) string {
	return fmt.Sprintf("%0*d", len(strconv.Itoa(p.Federates-1)), federate)
}

// declares reports whether a federate is one of the replay's, and not one that was admitted.
func (p *Plan) declares(name string) bool {
	number := numberNamed(name)
	return number >= 0 && number < p.Federates && len(name) == len(strconv.Itoa(p.Federates-1))
}

// numberNamed returns the number that the name of an object or federate gives, or -1. It runs for
// every delivery, where strconv.Atoi shows in profiles.
func numberNamed(name string) (number int) {
	if name == "" || len(name) > 9 {
		return -1
	}
	for i := range len(name) {
		digit := name[i] - '0'
		if digit > 9 {
			return -1
		}
		number = 10*number + int(digit)
	}
	return number
}

// federation returns the declaration. Stored checkpoints are held against it, so it must not change.
func (p *Plan) federation(name, traceName string) fdk.Federation {
	f := fdk.Federation{
		Name: name,
		Dimensions: []fdk.Dimension{
			{Name: "x", Lo: p.Lo.X, Hi: p.Hi.X, Cell: p.Cell},
			{Name: "y", Lo: p.Lo.Y, Hi: p.Hi.Y, Cell: p.Cell},
		},
		// Processes that replay different things must not federate, nor resume each other's
		// checkpoints. Naming the settings in a class that nobody uses makes their declarations
		// differ, in words that the refusal will show.
		Interactions:   []fdk.InteractionClass{{Name: p.describe(traceName)}},
		Objects:        []fdk.ObjectClass{{Name: entityClass, Attributes: []string{positionAttribute}}},
		Members:        make([]fdk.Member, p.Federates),
		Unsynchronized: p.Unsynchronized,
		OwnStamps:      p.OwnStamps,
		Open:           p.Open,
	}
	if p.Teams {
		f.Dimensions = append(f.Dimensions, fdk.Dimension{Name: "team", Hi: 2, Cell: 1})
	}
	if p.Reckon {
		f.Objects[0].Retained = []string{positionAttribute}
	}
	for i := range f.Members {
		f.Members[i] = fdk.Member{Name: p.name(i), Lookahead: fdk.Time(p.Lookahead), ScopeEvents: p.Reckon}
	}
	return f
}

// describe names the trace, and every setting that the rest of the declaration does not show.
func (p *Plan) describe(traceName string) string {
	text := fmt.Sprintf("replay of %d entities on %d federates, %s, %v, period %d µs, duration %d µs, %v motion, diagonal %v m, visibility %v m",
		len(p.Tracks), p.Federates, traceName, p.Assignment, p.Period, p.Duration, p.Motion, p.Diagonal, p.Visibility)
	if p.Reckon {
		text += fmt.Sprintf(", reckon %v m", p.Threshold)
	}
	if p.Every > 1 {
		text += fmt.Sprintf(", every %d", p.Every)
	}
	return text
}
