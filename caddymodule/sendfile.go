package caddymodule

import (
	"errors"
	"io"
	"net/http"
	"os"

	"github.com/caddyserver/caddy/v2/modules/caddyhttp"
)

// keepSendfile lets a file reach a plain connection without being copied.
// Caddy cuts off stalled clients by sending a chunk at a time, each with a new
// deadline, and the reader that it adds for that hides the file from the kernel.
func keepSendfile(r *http.Request) {
	if r.TLS != nil || r.ProtoMajor != 1 {
		return
	}
	if _, idle := caddyhttp.IdleTimeoutsFromContext(r.Context()); idle != nil {
		idle.ResponseWriter = &fileSender{caddyhttp.ResponseWriterWrapper{ResponseWriter: idle.ResponseWriter}}
	}
}

// fileSender stands below Caddy's chunking writer.
type fileSender struct {
	caddyhttp.ResponseWriterWrapper
}

// ReadFrom sends the rest of the file in place of a chunk of it. If the deadline
// passes after at least a chunk, the client is not stalled, so Caddy is told of
// no error and sets a new one.
func (s *fileSender) ReadFrom(source io.Reader) (int64, error) {
	chunk, _ := source.(*io.LimitedReader)
	rest := fileIn(chunk)
	if rest == nil {
		return s.ResponseWriterWrapper.ReadFrom(source)
	}
	before := rest.N
	sent, err := s.ResponseWriterWrapper.ReadFrom(rest)
	if nothingLost := before-rest.N == sent; nothingLost && sent >= chunk.N && errors.Is(err, os.ErrDeadlineExceeded) {
		err = nil
	}
	return sent, err
}

// fileIn returns the part of a file that a chunk is cut from, or nil.
func fileIn(chunk *io.LimitedReader) *io.LimitedReader {
	if chunk != nil {
		if part, ok := chunk.R.(*io.LimitedReader); ok {
			if _, ok := part.R.(*os.File); ok {
				return part
			}
		}
	}
	return nil
}
