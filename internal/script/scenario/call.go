package scenario

import (
	"fmt"
	"strconv"
)

func parseCall(line []byte) (Call, error) {
	o := parseObject(line)
	c := Call{Fed: required(o, "fed", name), Op: Op(required(o, "op", name))}
	if o.err != nil {
		return c, o.err
	}
	switch c.Op {
	case UpdateRegion, SubscriptionRegion:
		c.Region = required(o, "name", name)
		c.Extents = required(o, "extents", list(parseExtent))
	case Subscribe, Unsubscribe:
		if oneOf(o, "class", "interaction") == "class" {
			c.Class = required(o, "class", name)
			c.Attributes = required(o, "attributes", list(name))
		} else {
			c.Interaction = required(o, "interaction", name)
		}
		c.Region = optional(o, "region", name)
		if c.Op == Subscribe {
			c.Every = optional(o, "every", pointer(wholeNumber))
			c.Where = optional(o, "where", pointer(text))
		}
	case Register:
		c.Object = required(o, "object", name)
		c.Class = required(o, "class", name)
	case Remove:
		c.Object = required(o, "object", name)
	case Release:
		if oneOf(o, "object", "region") == "object" {
			c.Object = required(o, "object", name)
		} else {
			c.Region = required(o, "region", name)
		}
	case Associate, Unassociate:
		c.Object = required(o, "object", name)
		c.Attributes = required(o, "attributes", list(name))
		c.Region = required(o, "region", name)
	case Update:
		c.Object = required(o, "object", name)
		c.Values = required(o, "values", parseValues)
		c.ID = optional(o, "id", name)
	case Send:
		c.Interaction = required(o, "interaction", name)
		c.Values = required(o, "values", parseValues)
		c.Regions = optional(o, "regions", list(name))
		c.Recipients = optional(o, "recipients", nameList)
		c.ID = optional(o, "id", name)
	case Retract:
		c.ID = required(o, "id", name)
	case SetLookahead:
		c.Lookahead = required(o, "to", wholeNumber)
	case Join:
		c.Joiner = federateOptions(c.Fed, o)
	case Advance, Next:
		c.Available = optional(o, "available", boolean)
	default:
		return c, fmt.Errorf("unknown op %q; the ops are update-region, subscription-region, subscribe, unsubscribe, "+
			"register, remove, release, associate, unassociate, update, send, retract, lookahead, join, advance and next", c.Op)
	}
	if absolute := c.Op.stampKey(); absolute != "" {
		key := oneOf(o, absolute, "after")
		c.Stamp = Stamp{Ticks: required(o, key, wholeNumber), Relative: key == "after"}
	}
	if err := o.finish(); err != nil {
		return c, fmt.Errorf("%s: %w", c.Op, err)
	}
	return c, nil
}

// stampKey is the key of the op's absolute time, or empty if it takes none.
func (op Op) stampKey() string {
	switch op {
	case Retract, SetLookahead, Join:
		return ""
	case Advance, Next:
		return "to"
	default:
		return "at"
	}
}

// oneOf tells which of two keys that exclude each other is given.
func oneOf(o *object, first, second string) string {
	switch {
	case o.has(first) && o.has(second):
		o.fail(fmt.Errorf("give %q or %q, not both", first, second))
	case o.has(second):
		return second
	case !o.has(first):
		o.fail(missingKey(strconv.Quote(first) + " or " + strconv.Quote(second)))
	}
	return first
}

func parseExtent(value []byte) (Extent, error) { return named(parseRange)(value) }

func parseRange(dimension string, value []byte) (Range, error) {
	ends, err := list(number)(value)
	if err != nil {
		return Range{}, err
	}
	if len(ends) != 2 {
		return Range{}, mismatch("two numbers, [lo, hi]", value)
	}
	return Range{Dimension: dimension, Lo: ends[0], Hi: ends[1]}, nil
}

func parseValues(value []byte) (map[string]string, error) { return byName(text)(value) }
