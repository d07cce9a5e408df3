package link

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/sddm/sddm/internal/net/transport"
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

// A group is a subject that this link publishes on for one set of receivers. Frames name their
// receivers, so it only saves copies: one that reaches too many or too few does no harm.
type group struct {
	subject  Subject
	members  []*peer
	lastUse  uint64
	requests map[*peer]uint64 // the number of the piece that asked each member to join
}

type groupTable struct {
	groups     []*group
	candidates map[uint64]int // uses, by the hash of a set
	uses       uint64
}

const everyone Subject = "all"

func peerSubject(id transport.Peer) Subject {
	return Subject("to." + strconv.FormatUint(uint64(id), 16))
}

func groupSubject(sender transport.Peer, index int) Subject {
	return Subject("group." + strconv.FormatUint(uint64(sender), 16) + "." + strconv.Itoa(index))
}

// hashOf may collide, which only forms a group early.
func hashOf(members []*peer) (hash uint64) {
	for _, p := range members {
		hash = (hash ^ uint64(p.id)) * 0x9e3779b97f4a7c15
	}
	return hash
}

func (t *groupTable) find(members []*peer) *group {
	for _, g := range t.groups {
		if slices.Equal(g.members, members) {
			return g
		}
	}
	return nil
}

// maskOf returns the groups that p belongs in.
func (t *groupTable) maskOf(p *peer) (mask groupMask) {
	for i, g := range t.groups {
		if slices.Contains(g.members, p) {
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

// useGroup counts a packet for several peers but not all, and forms a group once that pays.
func (l *Link) useGroup(members []*peer) {
	t := &l.groups
	t.uses++
	if g := t.find(members); g != nil {
		g.lastUse = t.uses
		return
	}
	if t.candidates == nil || len(t.candidates) >= maxCandidates {
		t.candidates = map[uint64]int{}
	}
	key := hashOf(members)
	t.candidates[key]++
	if t.candidates[key] < usesBeforeGroup {
		return
	}
	index := t.vacancy()
	if index < 0 {
		return
	}
	delete(t.candidates, key)
	former := t.groups[index].members
	g := &group{subject: groupSubject(l.config.Self, index), members: members, lastUse: t.uses, requests: map[*peer]uint64{}}
	t.groups[index] = g
	for _, p := range l.peers {
		if slices.Contains(members, p) || slices.Contains(former, p) {
			l.enqueue([]*peer{p}, flagGroups, binary.LittleEndian.AppendUint32(nil, uint32(t.maskOf(p))))
			g.requests[p] = p.out.last()
		}
	}
}

// hasJoined reports whether p has acknowledged the request to join, which it does after subscribing.
// If the subscription is slower than the acknowledgement, repair covers the difference.
func (g *group) hasJoined(p *peer) bool { return p.out.acked >= g.requests[p] }

// updateSubscriptions follows p's latest request.
func (p *peer) updateSubscriptions(out *Output) {
	for index := 0; p.groupsJoined != p.groupsWanted; index++ {
		switch bit := groupMask(1) << index; {
		case p.groupsWanted&^p.groupsJoined&bit != 0:
			out.Join = append(out.Join, groupSubject(p.id, index))
			p.groupsJoined |= bit
		case p.groupsJoined&^p.groupsWanted&bit != 0:
			out.Leave = append(out.Leave, groupSubject(p.id, index))
			p.groupsJoined &^= bit
		}
	}
}
