package broker

import (
	"fmt"
	"log/slog"
)

// serverLog passes the server's warnings and errors on, and keeps the reason why it could not
// start, which the server tells only its logger. Traces are dropped: they would show credentials.
type serverLog struct {
	log   *slog.Logger
	fatal chan string
}

func newServerLog(log *slog.Logger) serverLog {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return serverLog{log, make(chan string, 1)}
}

func (serverLog) Tracef(string, ...any)  {}
func (serverLog) Debugf(string, ...any)  {}
func (serverLog) Noticef(string, ...any) {}

func (l serverLog) Warnf(format string, v ...any)  { l.log.Warn(fmt.Sprintf(format, v...)) }
func (l serverLog) Errorf(format string, v ...any) { l.log.Error(fmt.Sprintf(format, v...)) }

func (l serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Sprintf(format, v...):
	default:
	}
}
