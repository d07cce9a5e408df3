// Package fdk is what a simulation model calls: the federate development kit.
//
// Its one promise is that every federate sees exactly the events that a sequential run would give
// it, in the same order, whatever the scheduling, the transport, the cells or the groups.
//
// # A model in five steps
//
//  1. Declare a [Federation]: its dimensions, classes and members.
//  2. Write a [Model] for each member, and start them with [Run] on a [Transport]: [Local] in one
//     process, or that of package natsnet across several. [Join] is for those who manage their own
//     goroutines.
//  3. To publish, [Federate.Register] an [Object], [Object.Associate] its attributes with an
//     [UpdateRegion], and [Object.Update] them; or [Federate.Send] an interaction.
//  4. To listen, [Federate.Subscribe] to attributes in a [SubscriptionRegion].
//  5. Move on with [Federate.Advance] or [Federate.Next], which return the [Event] values that have
//     fallen due, or leave that loop to [Federate.Handle].
//
// # Beyond those
//
// A [Member] may ask for scope events, its own messages or the regions that matched, and may be an
// observer, for whom nobody waits. A [Filter] thins a subscription at the publisher. [Admit] joins an
// open federation while it runs, and [WithCheckpoints] has one saved and resumed. A long run should
// end what it is done with by [Object.Release] and the regions' Release, as nothing else frees them.
//
// # Stamps
//
// Every call carries the [Time] from which it holds, and calls may come in any order of time.
// Subscriptions and their regions may change at any time after [Federate.Now]. All else must wait
// for the lookahead: [Federate.Earliest] is the first stamp that suits every call. A stamp that is
// too early gives a [*StampError]. A refused call has no effect.
//
// # Ownership
//
// Calls copy what they are given, so a buffer may be used again at once. Events and their data
// belong to the federate, and last until its next request for time; [Event.Clone] keeps one longer.
//
// # Goroutines
//
// Any goroutine may make any call. While one waits for a grant the others may ask questions, such
// as [Federate.WaitingFor], or end the wait with [Federate.Interrupt] or [Federate.Fail]. Their other
// calls are refused with [ErrBusy].
//
// Federates that join one federation on one Transport value share a gateway, which routes their
// messages and answers late subscriptions whatever their models are doing.
package fdk
