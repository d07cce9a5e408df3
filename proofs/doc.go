// Package proofs holds the evidence that the engine is exact. docs/proofs.md lists each claim with
// the check that carries it.
package proofs
