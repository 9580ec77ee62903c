package deposit

import (
	"errors"
	"io"
	"net/http"
	"strconv"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/download"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/origin"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
)

// upload is a request's body on its way to storage.
type upload struct {
	io.ReadCloser
	v        *web.Visit
	limit    int64
	room     int64
	exceeded atomic.Bool
	answered func(status int) error
}

// CheckSize refuses an upload that says that it is too large, or only a part.
func CheckSize(v *web.Visit, limit int64) error {
	// Finder sends no Content-Length, and the size in a header of its own.
	expected, _ := strconv.ParseInt(v.Header("X-Expected-Entity-Length"), 10, 64)
	if max(v.R.ContentLength, expected) > limit {
		return tooLarge(limit)
	}
	if v.Header("Content-Range") != "" {
		return web.BadRequest("A part of a file cannot be uploaded. Send all of it.")
	}
	return nil
}

func tooLarge(limit int64) error {
	return web.NewProblem(http.StatusRequestEntityTooLarge, "upload_too_large", "The upload is too large", "A file here may have at most "+humanize.IBytes(uint64(limit))+".")
}

// Forward streams a write to storage. answered is called with storage's status,
// before the client has it.
func Forward(v *web.Visit, limit int64, answered func(status int) error) error {
	if err := CheckSize(v, limit); err != nil {
		return err
	}
	u := &upload{ReadCloser: v.R.Body, v: v, limit: limit, room: limit, answered: answered}
	v.R.Body = u
	var relay origin.Relay
	err := relay.Forward(v, v.Path, u)
	switch {
	case err == nil:
		v.Metrics.Allowed.Inc()
	case u.exceeded.Load():
		return tooLarge(limit)
	}
	return err
}

// Read fails past the limit, so that storage sees a broken upload and drops it.
func (u *upload) Read(p []byte) (int, error) {
	n, err := u.ReadCloser.Read(p)
	if u.room -= int64(n); u.room < 0 {
		u.exceeded.Store(true)
		return 0, errors.New("the upload is too large")
	}
	return n, err
}

func (u *upload) Inspect(status int, h http.Header) error {
	if u.exceeded.Load() {
		return tooLarge(u.limit)
	}
	SecureReply(u.v, h)
	return u.answered(status)
}

// SecureReply sets the headers of storage's answer to anything but a download.
func SecureReply(v *web.Visit, h http.Header) {
	web.KeepPrivate(h)
	download.Sandbox(h)
	v.OwnCORS(h, false)
	h.Del("Location") // It would name storage's own host.
}
