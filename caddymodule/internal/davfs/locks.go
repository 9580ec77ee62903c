package davfs

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/webdav"
)

// locks signs x/net's tokens. They count upwards, so whoever has one could guess
// a classmate's, and read or end that lock.
type locks struct {
	inner webdav.LockSystem
	key   []byte
}

func newLocks() *locks { return &locks{webdav.NewMemLS(), []byte(rand.Text())} }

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

func (l *locks) Confirm(now time.Time, name0, name1 string, conditions ...webdav.Condition) (release func(), err error) {
	conditions = slices.Clone(conditions)
	for i := range conditions {
		conditions[i].Token = l.unseal(conditions[i].Token)
	}
	return l.inner.Confirm(now, name0, name1, conditions...)
}

func (l *locks) Create(now time.Time, details webdav.LockDetails) (string, error) {
	token, err := l.inner.Create(now, details)
	if err != nil {
		return "", err
	}
	return l.seal(token), nil
}

func (l *locks) Refresh(now time.Time, token string, duration time.Duration) (webdav.LockDetails, error) {
	return l.inner.Refresh(now, l.unseal(token), duration)
}

func (l *locks) Unlock(now time.Time, token string) error {
	return l.inner.Unlock(now, l.unseal(token))
}
