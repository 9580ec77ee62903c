// Package gatekeeper decides each download from storage that already exists,
// as net/http middleware.
//
// Make a gate with New, give it a store with Start, and put its Handler in
// front of whatever serves the files.
package gatekeeper

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/clickthrough"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/download"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/identity"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/metrics"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/pages"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/rulebook"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
	"github.com/caddygatekeeper/caddy-gatekeeper/templates"
)

// Gate is one policy in front of one storage.
type Gate struct {
	site      *web.Site
	identify  func(*http.Request) (string, []string)
	identity  *identity.Desk
	consent   *clickthrough.Desk
	downloads *download.Log
	routes    web.Routes
	origins   *http.CrossOriginProtection

	started chan struct{}
	stop    context.CancelFunc
	running sync.WaitGroup
}

// New checks the options and reads the policy. It starts nothing.
func New(o Options) (*Gate, error) {
	settings, err := o.settings()
	if err != nil {
		return nil, err
	}
	site := &web.Site{Settings: settings, Metrics: metrics.For(settings.Name), Clock: o.now}
	site.Log = cmp.Or(o.Logger, slog.Default()).With("gate", settings.Name)
	if site.Clock == nil {
		site.Clock = time.Now
	}
	if o.Metrics != nil {
		if err := metrics.Register(o.Metrics); err != nil {
			return nil, err
		}
	}
	if site.Pages, err = pages.Load(templates.FS); err != nil {
		return nil, err
	}
	site.Book, err = rulebook.Open(rulebook.Options{
		Gate: settings.Name, Path: o.Policy, Secrets: o.Keys, Now: site.Clock, Log: site.Log, Metrics: site.Metrics,
	})
	if err != nil {
		return nil, err
	}
	g := &Gate{
		site: site, identify: o.Identify, identity: identity.New(o.Users), consent: clickthrough.New(cmp.Or(o.AcceptRate, 300)),
		downloads: download.NewLog(site), origins: http.NewCrossOriginProtection(), started: make(chan struct{}),
	}
	g.routes = g.ownRoutes()
	return g, nil
}

// Start gives the gate its store, and follows the policy for changes until
// Stop. If the store is down, the gate starts and answers 503 until it is up.
func (g *Gate) Start(s *Store) error {
	ctx, stop := context.WithCancel(context.Background())
	g.site.Store = s.db.Gate(g.site.Name, g.site.Clock)
	if err := g.site.Book.Attach(ctx, g.site.Store); err != nil {
		stop()
		return err
	}
	g.stop = stop
	g.running.Go(func() { g.site.Book.Follow(ctx) })
	g.running.Go(func() { rulebook.Every(ctx, flushInterval, func() { g.downloads.Flush(ctx) }) })
	g.running.Go(func() { g.keepHouse(ctx, s) })
	close(g.started)
	return nil
}

// Stop ends the gate's background work. Requests under way go on.
func (g *Gate) Stop() {
	if g.stop != nil {
		g.stop()
		g.running.Wait()
		g.downloads.Stop()
	}
}
