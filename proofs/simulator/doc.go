// Package simulator tests the production federates and gateways, and the link layer under them, on one
// thread. A seed picks the script, which federates share a process, the schedule and every fault, so any
// failure can be run again.
//
//	go test -tags invariants ./proofs/simulator -seeds 100000            # a longer search
//	go test -tags invariants ./proofs/simulator -first 1234 -seeds 1     # one seed
package simulator
