package link

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
)

// clearAgeGap is more than a frame's delay, so both rivals see an age gap above it the same way.
const clearAgeGap = 2 * time.Second

// fullDeclaration returns all that members must agree on, and its digest.
func fullDeclaration(m transport.Member) (transport.Declaration, uint64) {
	d := append(slices.Clone(m.Declaration), fmt.Sprintf("the federates %q", m.Roster), fmt.Sprintf("the federation %q", m.Federation))
	var b []byte
	for _, line := range d {
		b = appendText(b, line)
	}
	sum := sha256.Sum256(b)
	return d, binary.LittleEndian.Uint64(sum[:])
}

// seniorTo reports whether this member opened before a rival. Ages need no common clock; only a
// close call is left to the incarnations.
func (l *Link) seniorTo(incarnation uint64, age time.Duration) bool {
	if gap := l.age - age; gap.Abs() > clearAgeGap {
		return gap > 0
	}
	return l.incarnation < incarnation
}

// isRival reports whether s and this member cannot both stay.
func (l *Link) isRival(s *stranger) bool {
	return !l.agrees(s.version, s.hello) || s.hello.member == l.self
}

func (l *Link) mustRefuse(s *stranger) bool {
	return s.junior && l.phase < Leaving && l.isRival(s) && l.rollCallDone(s)
}

func (l *Link) flushRefusals(out *Output) {
	for _, s := range l.strangers {
		if !l.mustRefuse(s) {
			continue
		}
		r := &refusal{introduction: l.introduction(), newcomer: s.incarnation, digest: l.digest, declaration: l.declaration}
		if headerBytes+len(r.appendTo(nil))+checksumBytes > l.frameBytes {
			r.declaration = nil
		}
		l.emit(out, everyone, r)
		if !s.refused {
			s.refused = true
			out.Refused = append(out.Refused, l.objection(s.version, &refusal{introduction: s.hello.introduction, digest: s.hello.digest}))
		}
	}
}

func (l *Link) handleRefusal(f frame, r *refusal) {
	if r.newcomer == l.incarnation && !l.seniorTo(f.incarnation, r.age) {
		l.fail(l.objection(f.version, r))
	}
}

// objection says what stands between this member and a rival.
func (l *Link) objection(version byte, rival *refusal) error {
	switch {
	case version != wireVersion:
		return fmt.Errorf("%w: this federate speaks wire version %d where %s speaks version %d",
			transport.ErrMismatch, wireVersion, rival.name, version)
	case rival.digest == l.digest:
		return l.nameTaken("there is")
	case len(rival.declaration) > 0:
		if err := l.declaration.Check(rival.name, rival.declaration); err != nil {
			return err
		}
	}
	return fmt.Errorf("%w between this federate and %s", transport.ErrMismatch, rival.name)
}

func (l *Link) nameTaken(evidence string) error {
	return fmt.Errorf("%w: %s another live process with the federate name %s", transport.ErrNameTaken, evidence, l.roster[l.self])
}
