// Package atomicfile writes a file so that a failure never leaves half of it in place of a good one.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write gives fill a buffered writer, and puts what it wrote at path only if all went well. A file
// that is replaced keeps its permissions, and a link to it stays a link. Devices and pipes, such as
// /dev/stdout, cannot be replaced and are written directly. An error from fill is returned as it is.
func Write(path string, fill func(io.Writer) error) error {
	old, err := os.Stat(path)
	exists := err == nil
	if stdout, err := os.Stdout.Stat(); exists && err == nil && os.SameFile(old, stdout) {
		return fillBuffered(os.Stdout, path, fill) // even if the shell has redirected it to a file
	}
	if exists && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return failure(path, err)
		}
		return fillAndClose(file, path, fill)
	}
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}

	draft := filepath.Join(filepath.Dir(target), ".sddm-"+rand.Text()[:10]+".tmp")
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return failure(path, err)
	}
	defer os.Remove(draft)
	if exists {
		_ = file.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	if err := fillAndClose(file, path, fill); err != nil {
		return err
	}
	return failure(path, os.Rename(draft, target))
}

func fillAndClose(file *os.File, path string, fill func(io.Writer) error) error {
	defer file.Close()
	if err := fillBuffered(file, path, fill); err != nil {
		return err
	}
	return failure(path, file.Close())
}

func fillBuffered(file *os.File, path string, fill func(io.Writer) error) error {
	out := bufio.NewWriterSize(named{file, path}, 64<<10)
	if err := fill(out); err != nil {
		return err
	}
	return out.Flush()
}

// named reports errors under the name that the user knows, not the draft's.
type named struct {
	file *os.File
	path string
}

func (n named) Write(p []byte) (int, error) {
	written, err := n.file.Write(p)
	return written, failure(n.path, err)
}

func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
