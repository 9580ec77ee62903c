package rulebook

import (
	"context"
	"errors"
	"iter"
	"os"
	"slices"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/config"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
)

const (
	// quietTicks is how long files must stay unchanged before they are read, as
	// one that is still being written can be valid.
	quietTicks = 2
	// maxRemovalLines keeps a rewrite of a huge policy from flooding the log.
	maxRemovalLines = 1000
)

// watcher polls. Unlike change notifications, that also sees a swap of a
// symbolic link anywhere in the path, and works on network file systems.
type watcher struct {
	path string
	// rosters are the other files that the policy names.
	rosters []string
	// read is how the files looked when last read, and seen when last looked at.
	read, seen []fileState
	quiet      int
}

type fileState struct {
	name string
	// info is nil for a file that cannot be found.
	info os.FileInfo
}

func (w *watcher) look() []fileState {
	names, _ := config.Files(w.path) // Loading reports the error.
	return stat(append(names, w.rosters...))
}

func stat(names []string) []fileState {
	states := make([]fileState, len(names))
	for i, name := range names {
		info, _ := os.Stat(name)
		states[i] = fileState{name, info}
	}
	return states
}

func sameFiles(a, b []fileState) bool {
	return slices.EqualFunc(a, b, func(a, b fileState) bool {
		if a.info == nil || b.info == nil {
			return a == b
		}
		return a.name == b.name && os.SameFile(a.info, b.info) && a.info.Size() == b.info.Size() &&
			a.info.ModTime().Equal(b.info.ModTime()) && a.info.Mode() == b.info.Mode()
	})
}

// settled reports whether the files have changed and then been quiet.
func (w *watcher) settled() bool {
	if now := w.look(); sameFiles(now, w.seen) {
		w.quiet++
	} else {
		w.seen, w.quiet = now, 0
	}
	return w.quiet >= quietTicks && !sameFiles(w.seen, w.read)
}

func (b *Book) load() (*config.Document, error) {
	doc, err := config.Load(b.Path)
	if problems, ok := errors.AsType[config.Problems](err); ok {
		// Mending a bad roster must count as a change.
		for _, p := range problems {
			if !slices.Contains(b.files.rosters, p.File) && p.File != b.Path {
				b.files.rosters = append(b.files.rosters, p.File)
			}
		}
	}
	if err != nil {
		return nil, err
	}
	b.files.rosters = doc.Rosters
	for _, warning := range doc.Warnings {
		b.Log.Warn("policy warning", "warning", warning.String())
	}
	return doc, nil
}

// loadFirst leaves a roster that changed while it was read to be read again.
func (b *Book) loadFirst() (*config.Document, error) {
	began := time.Now()
	b.files.read = b.files.look()
	doc, err := b.load()
	for _, roster := range stat(b.files.rosters) {
		if roster.info != nil && roster.info.ModTime().Before(began) {
			b.files.read = append(b.files.read, roster)
		}
	}
	return doc, err
}

func (b *Book) checkFiles(ctx context.Context) {
	if !b.files.settled() {
		return
	}
	doc, err := b.load()
	if !sameFiles(b.files.look(), b.files.seen) {
		return // They changed while being read.
	}
	b.files.read = b.files.seen
	_ = b.policyFault.set(err)
	if err != nil {
		b.Metrics.ReloadFailed.Inc()
		b.Metrics.PolicyOK.Set(0)
		b.Log.Error("the changed policy has errors, so the last good one stays in force", "error", err.Error())
		return
	}
	before, after := b.adopt(policy.New(doc))
	b.Metrics.Reloaded.Inc()
	b.Metrics.PolicyOK.Set(1)
	b.logRemovals(before.RemovedBy(after))
	b.OnReload(ctx, after)
	b.Log.Info("policy reloaded", "rules", after.Len())
}

func (b *Book) logRemovals(removals iter.Seq[policy.Removal]) {
	count := 0
	for removal := range removals {
		if count++; count <= maxRemovalLines {
			b.Log.Warn("the changed policy removes a lock", "path", removal.Path, "lock", removal.Lock.String(), "files", removal.Files)
		}
	}
	if count > maxRemovalLines {
		b.Log.Warn("the changed policy removes more locks than are listed", "locks", count)
	}
}
