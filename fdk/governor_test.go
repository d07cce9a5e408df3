package fdk

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestTheGovernorHoldsBackWhileResendsCostMoreThanWaiting(t *testing.T) {
	const lookahead = 8
	g := governor{waited: avoidableShareOfWait * time.Millisecond}
	reaches := func(lateCost time.Duration, reviews int) (reaches []Time) {
		for range reviews {
			reaches = append(reaches, g.review(lateCost, lookahead))
		}
		return reaches
	}
	assert.Equal(t, []Time{0, 0}, reaches(0, 2), "nothing is late, so nothing is held")
	assert.Equal(t, []Time{4, 2, 1, 1}, reaches(2*time.Millisecond, 4))
	assert.Equal(t, []Time{1, 1}, reaches(time.Millisecond/2, 2), "about even")
	assert.Equal(t, []Time{2, 4, 0}, reaches(0, 3))
}
