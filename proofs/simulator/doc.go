// Package simulator tests the production federate cores, and the link layer under them, on one
// thread. A seed picks the script, the schedule and every fault, so any failure can be run again.
//
//	go test ./proofs/simulator -seeds 100000            # a longer search
//	go test ./proofs/simulator -first 1234 -seeds 1     # one seed
package simulator
