package natsnet

import (
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"
)

// directAccess returns what reads conn, and what writes it without waiting. A connection that is more
// than a socket gets the portable pair, as its methods may do anything.
func directAccess(conn net.Conn) (io.Reader, func([]byte) int) {
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return conn, writeNothing
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return conn, writeNothing
	}
	return newRawReader(raw), func(b []byte) (written int) {
		// An error comes up again when the rest is written.
		_ = raw.Write(func(fd uintptr) bool {
			written, _ = rawCall(syscall.SYS_WRITE, fd, b)
			return true
		})
		return written
	}
}

// rawCall reads or writes a socket that never blocks, without telling the Go scheduler. Told, that
// wakes its monitor thread after every idle moment, which in lock step costs more than the call.
func rawCall(trap, fd uintptr, b []byte) (int, syscall.Errno) {
	for {
		n, _, errno := syscall.RawSyscall(trap, fd, uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)))
		switch errno {
		case 0:
			return int(n), 0
		case syscall.EINTR:
		default:
			return 0, errno
		}
	}
}

// A rawReader keeps the state of its one read at a time, so that a read allocates nothing.
type rawReader struct {
	conn    syscall.RawConn
	attempt func(fd uintptr) (done bool)
	into    []byte
	count   int
	errno   syscall.Errno
}

func newRawReader(conn syscall.RawConn) *rawReader {
	r := &rawReader{conn: conn}
	r.attempt = func(fd uintptr) bool {
		r.count, r.errno = rawCall(syscall.SYS_READ, fd, r.into)
		return r.errno != syscall.EAGAIN
	}
	return r
}

func (r *rawReader) Read(b []byte) (int, error) {
	r.into = b
	err := r.conn.Read(r.attempt)
	switch {
	case err != nil:
		return 0, err
	case r.errno != 0:
		return 0, os.NewSyscallError("read", r.errno)
	case r.count == 0 && len(b) > 0:
		return 0, io.EOF
	}
	return r.count, nil
}
