// Package invariant checks what must always be true. The checks are compiled in only with the build
// tag "invariants", so a caller guards each with Enabled and pays nothing otherwise.
package invariant

// Check panics unless a claim holds.
func Check(holds bool, claim string) {
	if !holds {
		panic("broken invariant: " + claim)
	}
}
