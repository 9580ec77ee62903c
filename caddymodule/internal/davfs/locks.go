package davfs

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/webdav"

	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

// locks signs x/net's tokens. They count upwards, so whoever has one could guess
// a classmate's, and read or end that lock.
type locks struct {
	inner webdav.LockSystem
	key   []byte

	mu sync.Mutex
	// granted holds the clients' locks by x/net's token, as it cannot list them.
	granted map[string]grant
}

type grant struct {
	root    string
	touched time.Time
}

func newLocks() *locks {
	return &locks{inner: webdav.NewMemLS(), key: []byte(rand.Text()), granted: map[string]grant{}}
}

const tokenScheme = "urn:gatekeeper:lock:"

func (l *locks) seal(token string) string {
	mac := hmac.New(sha256.New, l.key)
	mac.Write([]byte(token))
	return fmt.Sprintf("%s%s:%x", tokenScheme, token, mac.Sum(nil)[:16])
}

// unseal returns a token that no lock has for one that was not given out.
func (l *locks) unseal(sealed string) string {
	token, _, _ := strings.Cut(strings.TrimPrefix(sealed, tokenScheme), ":")
	if sealed != "" && !hmac.Equal([]byte(sealed), []byte(l.seal(token))) {
		return "unknown"
	}
	return token
}

// requestLocks is the locks as one request meets them.
type requestLocks struct {
	*locks
	// source is the name that the request changes, and is empty for a COPY.
	source string
}

// Confirm wants a token for each of the request's names that is locked. x/net
// wants one for both, and looks at the name that If is tagged with for the source.
func (l requestLocks) Confirm(now time.Time, tagged, destination string, conditions ...webdav.Condition) (func(), error) {
	conditions = slices.Clone(conditions)
	for i := range conditions {
		conditions[i].Token = l.unseal(conditions[i].Token)
	}
	for _, way := range []struct{ held, free [2]string }{
		{held: [2]string{l.source, destination}},
		{[2]string{l.source}, [2]string{destination}},
		{[2]string{destination}, [2]string{l.source}},
		{[2]string{tagged}, [2]string{l.source, destination}},
	} {
		if way.held == [2]string{} {
			continue
		}
		if release, err := l.inner.Confirm(now, way.held[0], way.held[1], conditions...); err == nil {
			return l.borrow(now, way.free, release)
		}
	}
	return nil, webdav.ErrConfirmationFailed
}

// borrow locks names for one request, or calls release if another has one.
func (l *locks) borrow(now time.Time, names [2]string, release func()) (func(), error) {
	var tokens []string
	giveBack := func() {
		for _, token := range tokens {
			_ = l.inner.Unlock(now, token)
		}
		release()
	}
	for _, name := range names {
		if name == "" {
			continue
		}
		token, err := l.inner.Create(now, webdav.LockDetails{Root: name, Duration: -1, ZeroDepth: true})
		if err != nil {
			giveBack()
			return nil, webdav.ErrConfirmationFailed
		}
		tokens = append(tokens, token)
	}
	return giveBack, nil
}

// endBelow ends the locks of what was deleted or moved away, as RFC 4918 asks.
func (l *locks) endBelow(now time.Time, name string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for token, g := range l.granted {
		if urlpath.Within(g.root, name) {
			_ = l.inner.Unlock(now, token)
			delete(l.granted, token)
		}
	}
}

// note also forgets the locks that have expired.
func (l *locks) note(now time.Time, token, root string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.granted, func(_ string, g grant) bool { return now.Sub(g.touched) > maxLockSeconds*time.Second })
	l.granted[token] = grant{path.Clean(root), now}
}

func (l *locks) Create(now time.Time, details webdav.LockDetails) (string, error) {
	token, err := l.inner.Create(now, details)
	if err != nil {
		return "", err
	}
	if details.Duration >= 0 { // The others last for one request.
		l.note(now, token, details.Root)
	}
	return l.seal(token), nil
}

func (l *locks) Refresh(now time.Time, token string, duration time.Duration) (webdav.LockDetails, error) {
	details, err := l.inner.Refresh(now, l.unseal(token), duration)
	if err == nil {
		l.note(now, l.unseal(token), details.Root)
	}
	return details, err
}

func (l *locks) Unlock(now time.Time, token string) error {
	token = l.unseal(token)
	err := l.inner.Unlock(now, token)
	if err == nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.granted, token)
	}
	return err
}
