package link

import (
	"fmt"

	"github.com/sddm/sddm/internal/net/transport"
)

// mustRefuse reports whether a stranger speaks another version, and is the one that has to go.
func (l *Link) mustRefuse(p *peer) bool {
	return p.version != wireVersion && !l.seemsJuniorTo(p) && l.phase < Leaving && l.rollCallDone(p)
}

// seemsJuniorTo goes by the latest hello, as the other version will when it gets a refusal.
func (l *Link) seemsJuniorTo(p *peer) bool { return !l.seemsSeniorTo(p.id, p.hello.age+p.silence) }

func (l *Link) flushRefusals() {
	for _, p := range l.strangers {
		if !l.mustRefuse(p) {
			continue
		}
		l.emit(everyone, &refusal{l.introduction(), p.id})
		if !p.refused {
			p.refused = true
			l.warn("refused a newcomer: %v", versionError(p.hello.name, p.version))
		}
	}
}

func (l *Link) handleRefusal(f frame, r *refusal) {
	if f.version != wireVersion && r.newcomer == l.config.Self && !l.seemsSeniorTo(f.from, r.age) {
		l.fail(versionError(r.name, f.version))
	}
}

func versionError(name string, version byte) error {
	return fmt.Errorf("%w: this process speaks wire version %d where %s speaks version %d", transport.ErrMismatch, wireVersion, name, version)
}

func (l *Link) warn(format string, args ...any) {
	l.out.Warnings = append(l.out.Warnings, fmt.Sprintf(format, args...))
}
