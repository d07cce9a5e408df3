// Package rounds counts what gateways send each other in one round of time. It has only tests.
//
//	go test ./proofs/rounds -v -run Count -processes 8,64,1000
package rounds
