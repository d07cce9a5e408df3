// Package races stages, by hand and on production gateways, the orders of events that the simulator's seeds
// seldom reach. It has only tests.
package races
