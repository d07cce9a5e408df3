package natsnet

import (
	"io"
	"net"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A hungUp connection takes no more writes.
type hungUp struct{ net.Conn }

func (hungUp) Write([]byte) (int, error) { return 0, syscall.EPIPE }

func TestServersLastWordsAreReadThoughAWriteHasFailed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const words = "-ERR 'maximum connections exceeded'\r\n"
		client, server := net.Pipe()
		go func() { _, _ = io.WriteString(server, words) }()
		s := newSocket(hungUp{client}, func() {})
		_, err := io.WriteString(s, "PING\r\n")
		require.NoError(t, err)
		synctest.Wait()

		got, err := io.ReadAll(s)
		assert.Equal(t, words, string(got))
		assert.ErrorIs(t, err, io.ErrClosedPipe, "reading must end even if the other side never closes")
	})
}
