package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	progressDelay    = 300 * time.Millisecond // quick work shows nothing
	progressInterval = 100 * time.Millisecond
)

// A progress is one line on a terminal, redrawn in place. Anywhere else it is silent. Its methods
// may be called from any goroutine.
type progress struct {
	terminal io.Writer // nil if silent
	label    string

	mutex         sync.Mutex
	started, next time.Time
	width         int // of the line on the screen
	finished      bool
}

func newProgress(w io.Writer, label string) *progress {
	p := &progress{label: label, started: time.Now()}
	p.next = p.started.Add(progressDelay)
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.terminal = w
	}
	return p
}

// set reports how much is done. With a total of 0, which means unknown, only the time is shown.
func (p *progress) set(done, total int64) {
	if p.terminal == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	now := time.Now()
	if p.finished || now.Before(p.next) {
		return
	}
	p.next = now.Add(progressInterval)
	line := p.label
	if total > 0 {
		line += fmt.Sprintf(" %3d%%", int(100*min(float64(done)/float64(total), 1)))
	}
	line += "  " + now.Sub(p.started).Round(time.Second).String()
	p.width = max(p.width, len(line))
	fmt.Fprintf(p.terminal, "\r%-*s", p.width, line)
}

// finish erases the line.
func (p *progress) finish() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.width > 0 {
		fmt.Fprintf(p.terminal, "\r%s\r", strings.Repeat(" ", p.width))
	}
	p.width, p.finished = 0, true
}
