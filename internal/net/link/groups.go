package link

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/sddm/sddm/stm"
)

const (
	groupMaskBytes = 4
	maxGroups      = 8 * groupMaskBytes // for each sender

	usesBeforeGroup = 3    // a set that is used less is not worth the joins
	maxCandidates   = 1024 // sets whose uses are counted
	idleBeforeReuse = 256  // multicast packets; keeps a crowd of sets from evicting each other in turn
)

// A groupMask has a bit for each of one sender's groups.
type groupMask uint32

// A group is a subject that this member publishes on for one set of receivers. Frames name their
// receivers, so it only saves copies: one that reaches too many or too few does no harm.
type group struct {
	subject  Subject
	members  stm.Set
	lastUse  uint64
	requests map[int]uint64 // the number of the piece that asked each member to join
}

type groupTable struct {
	groups     []*group
	candidates map[stm.Set]int
	uses       uint64
}

const everyone Subject = "all"

func memberSubject(member int) Subject { return Subject("to." + strconv.Itoa(member)) }

func groupSubject(sender, index int) Subject {
	return Subject("group." + strconv.Itoa(sender) + "." + strconv.Itoa(index))
}

func (t *groupTable) find(members stm.Set) *group {
	for _, g := range t.groups {
		if g.members == members {
			return g
		}
	}
	return nil
}

// maskOf returns the groups that member belongs in.
func (t *groupTable) maskOf(member int) (mask groupMask) {
	for i, g := range t.groups {
		if g.members.Has(member) {
			mask |= 1 << i
		}
	}
	return mask
}

// vacancy returns the index for a new group, or -1 if all are in use.
func (t *groupTable) vacancy() int {
	if len(t.groups) < maxGroups {
		t.groups = append(t.groups, &group{})
		return len(t.groups) - 1
	}
	return slices.IndexFunc(t.groups, func(g *group) bool { return t.uses-g.lastUse >= idleBeforeReuse })
}

// useGroup counts a packet for several members but not all, and forms a group once that pays.
func (l *Link) useGroup(members stm.Set) {
	t := &l.groups
	t.uses++
	if g := t.find(members); g != nil {
		g.lastUse = t.uses
		return
	}
	if t.candidates == nil || len(t.candidates) >= maxCandidates {
		t.candidates = map[stm.Set]int{}
	}
	if t.candidates[members]++; t.candidates[members] < usesBeforeGroup {
		return
	}
	index := t.vacancy()
	if index < 0 {
		return
	}
	delete(t.candidates, members)
	affected := t.groups[index].members.Union(members).Intersect(l.others)
	g := &group{subject: groupSubject(l.self, index), members: members, lastUse: t.uses, requests: map[int]uint64{}}
	t.groups[index] = g
	for member := range affected.All() {
		mask := binary.LittleEndian.AppendUint32(nil, uint32(t.maskOf(member)))
		l.enqueue(stm.SetOf(member), flagGroups, mask)
		g.requests[member] = l.peers[member].out.last()
	}
}

// hasJoined reports whether p has acknowledged the request to join, which it does after subscribing.
// If the subscription is slower than the acknowledgement, repair covers the difference.
func (g *group) hasJoined(p *peer) bool { return p.out.acked >= g.requests[p.member] }

// updateSubscriptions follows p's latest request.
func (p *peer) updateSubscriptions(out *Output) {
	for index := 0; p.groupsJoined != p.groupsWanted; index++ {
		switch bit := groupMask(1) << index; {
		case p.groupsWanted&^p.groupsJoined&bit != 0:
			out.Join = append(out.Join, groupSubject(p.member, index))
			p.groupsJoined |= bit
		case p.groupsJoined&^p.groupsWanted&bit != 0:
			out.Leave = append(out.Leave, groupSubject(p.member, index))
			p.groupsJoined &^= bit
		}
	}
}
