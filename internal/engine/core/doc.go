// Package core is one federate's engine. It does no I/O, starts no goroutine and reads no clock: calls
// and its gateway's answers go in, and submissions and events come out.
//
// A [Federate] checks each call, and passes it to one of three parts that know nothing of each other:
//
//   - The timekeeper knows the federate's time, which stamps are legal, and when a request is granted.
//   - The publisher queues changes and messages until they are final, which is when no call can come at
//     or before their stamps any more. It then carries them out in order of time, so it needs no
//     versions, and a federate's own late changes and retractions never leave it.
//   - The subscriber keeps subscriptions twice: by cell over time, whose flips go to the publishers, and
//     exactly as of the federate's position, for the final match of the copies in its inbox.
//
// The inbox turns what comes back into events, and asks the subscriber for the match.
//
// Lists, the log and the bound are the gateway's. Package exchange explains the words that the two share, and
// docs/architecture.md follows an update and a late subscription through both.
package core
