package stm

import "slices"

// A Version is a value that holds from At until the next version.
type Version[V any] struct {
	At    Time
	Value V
}

// A Timeline is a step function of time. Before its first version it has the zero value.
// It is quickest near its end, which is where nearly all reads and writes land.
type Timeline[V any] struct {
	versions []Version[V] // At rises strictly
}

// after returns the index of the first version later than t.
func (l *Timeline[V]) after(t Time) int {
	lo, hi := 0, len(l.versions)
	if hi == 0 {
		return 0
	}
	later := 0 // as a number, for whether the last version lies ahead is too hard a branch to foretell
	if l.versions[hi-1].At > t {
		later = 1
	}
	hi -= later
	if hi == 0 || l.versions[hi-1].At <= t {
		return hi
	}
	for hi--; lo < hi; {
		if mid := (lo + hi) >> 1; l.versions[mid].At <= t {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// At returns the value at t.
func (l *Timeline[V]) At(t Time) (value V) {
	if i := l.after(t); i > 0 {
		value = l.versions[i-1].Value
	}
	return value
}

// From returns the value at t and the versions after t. The slice is valid until the next write.
func (l *Timeline[V]) From(t Time) (value V, later []Version[V]) {
	i := l.after(t)
	if i > 0 {
		value = l.versions[i-1].Value
	}
	return value, l.versions[i:]
}

// Next returns the time of the first version after t, or Forever.
func (l *Timeline[V]) Next(t Time) Time {
	if i := l.after(t); i < len(l.versions) {
		return l.versions[i].At
	}
	return Forever
}

// Last returns the last version, or a zero one.
func (l *Timeline[V]) Last() (last Version[V]) {
	if n := len(l.versions); n > 0 {
		last = l.versions[n-1]
	}
	return last
}

// Set makes value hold from t until the next version. It replaces a version at t.
func (l *Timeline[V]) Set(t Time, value V) { l.Edit(t)[0].Value = value }

// Edit makes sure that a version begins at t, and returns the versions from t on so that the
// caller can change their values.
func (l *Timeline[V]) Edit(t Time) []Version[V] {
	i := l.after(t)
	if i > 0 && l.versions[i-1].At == t {
		return l.versions[i-1:]
	}
	l.versions = append(l.versions, Version[V]{})
	if i < len(l.versions)-1 {
		copy(l.versions[i+1:], l.versions[i:])
		l.versions[i] = Version[V]{}
	}
	l.versions[i].At = t
	if i > 0 {
		l.versions[i].Value = l.versions[i-1].Value
	}
	return l.versions[i:]
}

// Cut drops the versions from t on.
func (l *Timeline[V]) Cut(t Time) {
	l.versions = slices.Delete(l.versions, l.after(t-1), len(l.versions))
}

// Reclaim may forget the values before floor. It waits until at least half of the versions are
// dead, so that its cost is constant for each version written.
func (l *Timeline[V]) Reclaim(floor Time) {
	if half := (len(l.versions) + 1) / 2; half < len(l.versions) && l.versions[half].At <= floor {
		live := l.versions[l.after(floor)-1:]
		for i := range live { // they are few, and slices.Delete would take longer to start
			l.versions[i], live[i] = live[i], Version[V]{}
		}
		l.versions = l.versions[:len(live)]
	}
}

// Len returns the number of versions held.
func (l *Timeline[V]) Len() int { return len(l.versions) }
