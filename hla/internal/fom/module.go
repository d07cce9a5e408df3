package fom

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/sddm/sddm/hla/internal/wire"
)

// MaxBytes limits the unpacked size of the modules of one call.
const MaxBytes = 32 << 20

// The reasons for refusing a module, for use with [errors.Is].
var (
	ErrNotSent    = errors.New("was not sent")
	ErrUnreadable = errors.New("cannot be read")
	ErrConflict   = errors.New("conflicts with the object model")
)

var errTooLarge = fmt.Errorf("it passes the limit of %d unpacked bytes for the modules of one call", MaxBytes)

// A Module is a FOM module whose XML is in order.
type Module struct {
	name string
	root *node
}

// Read unpacks and parses the modules of one call. It opens no file and no URL.
func Read(sent ...wire.Module) ([]Module, error) {
	var modules []Module
	room := MaxBytes
	for i, m := range sent {
		var err error
		var root *node
		if m.Form == wire.ZippedModule {
			m, err = unzip(m.Content, room)
		}
		name := cmp.Or(m.Name, "number "+strconv.Itoa(i+1))
		room -= len(m.Content)
		switch {
		case err != nil:
		case m.Form != wire.PlainModule:
			return nil, fmt.Errorf("the content of module %q %w, and the server opens no URL: give the client a file that it can read", name, ErrNotSent)
		case room < 0:
			err = errTooLarge
		default:
			root, err = parse(m.Content)
		}
		if err != nil {
			return nil, fmt.Errorf("module %q %w: %w", name, ErrUnreadable, err)
		}
		modules = append(modules, Module{name, root})
	}
	return modules, nil
}

// unzip stops one byte past limit, whatever size the archive claims.
func unzip(archive []byte, limit int) (wire.Module, error) {
	m := wire.Module{Form: wire.PlainModule}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // the name is only ever shown
		return m, err
	}
	if len(files.File) != 1 {
		return m, fmt.Errorf("its archive holds %d files, not one", len(files.File))
	}
	m.Name = files.File[0].Name
	file, err := files.File[0].Open()
	if err != nil {
		return m, err
	}
	defer file.Close()
	m.Content, err = io.ReadAll(io.LimitReader(file, int64(limit)+1))
	return m, err
}
