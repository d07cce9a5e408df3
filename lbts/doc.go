// Package lbts computes the lower bound on time stamp (the bound): a moment before which no federate
// will originate a message. It is worked out at two levels, with no coordinator.
//
// Within a process, a gateway knows the [Standing] of each of its members exactly, and a [Tournament]
// keeps their minimum. Between processes, gateways send each other that minimum as a [Summary], and
// each keeps an [Account] of them. That relies on one thing: what a gateway sends to another arrives in
// order, so a summary vouches for all that was sent before it.
//
// The bound is the least forecast. A federate that waits for its next event can be woken, and then send
// sooner than it forecast; but whatever wakes it was itself sent no earlier than somebody's forecast.
// So federates that all wait cross any distance in one step, even with no lookahead. The one danger is
// an event in flight between processes, which its sender's forecast no longer covers and its receiver's
// does not yet. The account counts events to rule that out.
//
// The bound says nothing of resends. A federate that has changed its subscriptions must also wait until
// every publisher has absorbed the change, which [Account.Absorbed] tells.
package lbts
