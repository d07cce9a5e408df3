// Package compat holds the record of the exported API, and tests of who may import whom.
package compat
