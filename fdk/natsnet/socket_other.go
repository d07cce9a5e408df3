//go:build !linux

package natsnet

import (
	"io"
	"net"
)

func directAccess(conn net.Conn) (io.Reader, func([]byte) int) { return conn, writeNothing }
