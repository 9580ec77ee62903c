package fetch

import (
	"cmp"
	"context"
	"crypto"
	_ "crypto/md5" // The four that a policy's checksum may name.
	_ "crypto/sha1"
	"crypto/sha256"
	_ "crypto/sha512"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

const (
	// maxFailures is how many attempts in a row may bring nothing new.
	maxFailures = 4
	// stall is how long a server may be silent.
	stall = time.Minute
)

// fileError is one that need not stop the rest of a folder.
type fileError struct{ error }

// transfer is one file on its way. Until it is whole and checked, it lies under
// a hidden name, with the validator of its bytes beside it.
type transfer struct {
	*fetcher
	entry
	dir, part string
}

func (f *fetcher) file(at *url.URL, dir string, e entry) error {
	if !safeName(e.Name) {
		return fmt.Errorf("%q cannot be a file's name", e.Name)
	}
	t := &transfer{f, e, dir, path.Join(dir, fmt.Sprintf(".%.8x.part", sha256.Sum256([]byte(at.Host+at.Path))))}
	if !e.alone && t.isThere(t.name()) {
		f.saved[urlpath.Fold(t.name())] = true
		f.say("Already there: %s", t.name())
		return nil
	}
	if err := f.root.MkdirAll(cmp.Or(dir, "."), 0o777); err != nil {
		return err
	}
	if err := t.download(at.String()); err != nil {
		return err
	}
	if err := t.finish(); err != nil {
		return fileError{fmt.Errorf("%s: %w", t.name(), err)}
	}
	return nil
}

// name is the one that the policy gives the file, unless another has it.
func (t *transfer) name() string {
	if named := path.Join(t.dir, t.Filename); safeName(t.Filename) && !t.saved[urlpath.Fold(named)] {
		return named
	}
	return path.Join(t.dir, t.Name)
}

func (t *transfer) sizeOf(name string) int64 {
	if info, err := t.root.Stat(name); err == nil {
		return info.Size()
	}
	return -1
}

// isThere goes by the checksum, or without one by the size.
func (t *transfer) isThere(name string) bool {
	return t.Size != nil && t.sizeOf(name) == *t.Size && t.verify(name, t.Checksum) == nil && (t.Checksum != "" || !t.Overwrite)
}

func (t *transfer) download(target string) error {
	for failures, offers := 0, 0; ; {
		before := t.sizeOf(t.part)
		err := t.attempt(target)
		p, refused := errors.AsType[*problem](err)
		if failures++; t.sizeOf(t.part) > max(before, 0) {
			failures, offers = 0, 0
		}
		switch {
		case err == nil, errors.Is(err, errFolder):
			return err
		case refused && p.wantsTerms() && offers < 2:
			offers++
			if target, err = t.accept(p); err != nil {
				return err
			}
		case failures > maxFailures, refused && p.Status < 500 && p.Status != http.StatusRequestedRangeNotSatisfiable:
			return fileError{fmt.Errorf("%s: %w", t.name(), err)}
		case refused && p.Status < 500:
			t.discard()
		default:
			t.say("%s: %v. Trying again.", t.name(), err)
			time.Sleep(time.Duration(failures) * 300 * time.Millisecond)
		}
	}
}

func (t *transfer) discard() {
	_ = t.root.Remove(t.part)
	_ = t.root.Remove(t.part + ".of")
}

// attempt goes on from what is there, if the server still has the same file.
func (t *transfer) attempt(target string) error {
	r, err := t.request(http.MethodGet, target, "")
	if err != nil {
		return err
	}
	r.Header.Set("Accept", "application/problem+json, */*;q=0.9")
	r.Header.Set("Accept-Encoding", "identity")
	have := t.sizeOf(t.part)
	if validator, _ := t.root.ReadFile(t.part + ".of"); have > 0 && len(validator) > 0 {
		r.Header.Set("Range", fmt.Sprintf("bytes=%d-", have))
		r.Header.Set("If-Range", string(validator))
	}
	ctx, giveUp := context.WithCancelCause(r.Context())
	defer giveUp(nil)
	silence := time.AfterFunc(stall, func() { giveUp(errors.New("the server has gone silent")) })
	defer silence.Stop()
	reply, err := t.do(r.WithContext(ctx))
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	out, total, err := t.open(reply, have)
	if err != nil {
		return err
	}
	bar := progressbar.NewOptions64(total, progressbar.OptionSetWriter(t.Out), progressbar.OptionSetVisibility(t.Bars), progressbar.OptionClearOnFinish(),
		progressbar.OptionSetDescription(clean(t.Name)), progressbar.OptionShowBytes(true), progressbar.OptionThrottle(100*time.Millisecond))
	_ = bar.Set64(t.sizeOf(t.part))
	_, err = io.Copy(io.MultiWriter(out, progress{bar, silence}), reply.Body)
	_ = bar.Finish()
	if err = errors.Join(err, out.Sync(), out.Close()); err == nil && total >= 0 && t.sizeOf(t.part) != total {
		err = io.ErrUnexpectedEOF
	}
	return err
}

type progress struct {
	bar     *progressbar.ProgressBar
	silence *time.Timer
}

func (p progress) Write(data []byte) (int, error) {
	p.silence.Reset(stall)
	_ = p.bar.Add(len(data))
	return len(data), nil
}

// open returns the part, ready for a reply's body, and the file's size or -1.
func (t *transfer) open(reply *http.Response, have int64) (out *os.File, total int64, err error) {
	t.Checksum = cmp.Or(reply.Header.Get("Gatekeeper-Checksum"), t.Checksum)
	if _, named, err := mime.ParseMediaType(reply.Header.Get("Content-Disposition")); err == nil && t.alone {
		t.Filename = named["filename"]
	}
	if reply.StatusCode == http.StatusPartialContent {
		var first, last int64
		if _, err := fmt.Sscanf(reply.Header.Get("Content-Range"), "bytes %d-%d/%d", &first, &last, &total); err != nil || first != have {
			t.discard()
			return nil, 0, errors.New("the server sent another part than was asked for")
		}
		out, err = t.root.OpenFile(t.part, os.O_WRONLY|os.O_APPEND, 0)
		return out, total, err
	}
	validator := reply.Header.Get("ETag")
	if validator == "" || strings.HasPrefix(validator, "W/") {
		validator = reply.Header.Get("Last-Modified")
	}
	t.discard()
	if err := t.root.WriteFile(t.part+".of", []byte(validator), 0o666); err != nil {
		return nil, 0, err
	}
	out, err = t.root.Create(t.part)
	return out, reply.ContentLength, err
}

var algorithms = map[string]crypto.Hash{"md5": crypto.MD5, "sha1": crypto.SHA1, "sha256": crypto.SHA256, "sha512": crypto.SHA512}

func (t *transfer) checksum(name, algorithm string) (string, error) {
	hash, known := algorithms[algorithm]
	if !known {
		return "", fmt.Errorf("the checksum's algorithm %q is not known", algorithm)
	}
	file, err := t.root.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	sum := hash.New()
	_, err = io.Copy(sum, file)
	return fmt.Sprintf("%s:%x", algorithm, sum.Sum(nil)), err
}

func (t *transfer) verify(name, want string) error {
	if want == "" {
		return nil
	}
	algorithm, _, _ := strings.Cut(want, ":")
	got, err := t.checksum(name, algorithm)
	if err == nil && got != want {
		err = fmt.Errorf("its checksum is %s, and should be %s", got, clean(want))
	}
	return err
}

// finish gives the part its name, and replaces no other file unless told to.
func (t *transfer) finish() error {
	name := t.name()
	if err := t.verify(t.part, t.Checksum); err != nil {
		t.discard()
		return err
	}
	if t.sizeOf(name) >= 0 && !t.Overwrite {
		sum, err := t.checksum(t.part, "sha256")
		if err != nil || t.verify(name, sum) != nil {
			t.discard()
			return errors.New("another file of that name is there: move it, or add --overwrite")
		}
	}
	if err := t.root.Rename(t.part, name); err != nil {
		return err
	}
	t.discard()
	t.saved[urlpath.Fold(name)] = true
	t.say("Saved %s", name)
	return nil
}
