package download

import (
	"context"
	"sync"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/link"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/store"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

const (
	maxPending = 100_000
	maxSeen    = 100_000
	flushBatch = 500
)

// Log writes downloads to the guestbook in batches, so that no download waits
// for the store. A crash loses those of the last moments.
type Log struct {
	site *web.Site

	mu      sync.Mutex
	pending []*store.Record
	// seen and seenBefore are two generations of what has been noted lately.
	seen, seenBefore map[string]struct{}
	turns            time.Time
	stopped          bool
	// heir takes what a stopped log cannot write.
	heir *Log

	flushing sync.Mutex
}

// NewLog returns a site's log.
func NewLog(site *web.Site) *Log { return &Log{site: site} }

// Note records the download that a response begins. A one-time link is one
// download. Otherwise requests for the same file, on the same link or by the
// same caller, are one if they come within link_ttl of the first.
func (l *Log) Note(v *web.Visit, pass *Pass, part link.Part, files ...urlpath.Path) {
	receipt := ""
	switch {
	case pass.good() && pass.resuming:
		return
	case pass.good():
		if receipt = pass.Receipt; pass.ticket == nil && !l.firstTime(pass.ID, v.Now) {
			return
		}
	default:
		if wallet := v.Wallet(); len(wallet) > 0 {
			receipt = wallet.Receipt(v.Policy.Agreement(files[0]).Stamps)
		}
		// A later part goes with its receipt. With none, it may be the only trace.
		if receipt != "" && part.Start > 0 || len(files) == 1 && !l.firstTime(receipt+v.Caller.User+files[0].Key(), v.Now) {
			return
		}
	}
	record := v.NewRecord(store.TypeDownload)
	if record.Receipt = receipt; pass.good() && !pass.Kind.Accepted() {
		record.Link = pass.ID
	}
	for _, file := range files {
		record.Paths = append(record.Paths, file.Key())
	}
	v.Metrics.Downloads.Inc()
	if stopped := l.add(record); stopped {
		go l.Flush(context.Background())
	}
}

func (l *Log) firstTime(key string, now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !now.Before(l.turns) || len(l.seen) >= maxSeen {
		if l.seenBefore = l.seen; !now.Before(l.turns.Add(l.site.LinkTTL)) {
			l.seenBefore = nil
		}
		l.seen, l.turns = map[string]struct{}{}, now.Add(l.site.LinkTTL)
	}
	if _, seen := l.seen[key]; seen {
		return false
	}
	if _, seen := l.seenBefore[key]; seen {
		return false
	}
	l.seen[key] = struct{}{}
	return true
}

func (l *Log) add(records ...*store.Record) (stopped bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	room := min(maxPending-len(l.pending), len(records))
	l.pending = append(l.pending, records[:room]...)
	l.site.Metrics.Dropped.Add(float64(len(records) - room))
	return l.stopped
}

// Flush writes what is pending, and keeps it if the store is down.
func (l *Log) Flush(ctx context.Context) {
	l.flushing.Lock()
	defer l.flushing.Unlock()
	l.mu.Lock()
	records := l.pending
	l.pending = nil
	l.mu.Unlock()
	for len(records) > 0 {
		n := min(len(records), flushBatch)
		if err := l.site.Store.Append(ctx, store.Guestbook, records[:n]...); err != nil {
			l.keep(records)
			return
		}
		records = records[n:]
	}
}

// keep holds records for a later flush, if there is to be one.
func (l *Log) keep(records []*store.Record) {
	l.mu.Lock()
	stopped, heir := l.stopped, l.heir
	l.mu.Unlock()
	switch {
	case !stopped:
		if stoppedMeanwhile := l.add(records...); stoppedMeanwhile {
			go l.Flush(context.Background())
		}
	case heir != nil:
		heir.keep(records)
	default:
		l.site.Metrics.Dropped.Add(float64(len(records)))
		l.site.Log.Error("download records are lost, as the gate stops while the store is down", "records", len(records))
	}
}

// Stop flushes. Requests that outlive their gate then flush for themselves. heir
// is the log of the gate that replaces this one, or nil.
func (l *Log) Stop(heir *Log) {
	l.mu.Lock()
	l.stopped, l.heir = true, heir
	l.mu.Unlock()
	l.Flush(context.Background())
}
