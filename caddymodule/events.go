package caddymodule

import (
	"github.com/caddyserver/caddy/v2"
	"github.com/caddyserver/caddy/v2/modules/caddyevents"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper"
)

// emitter passes a gate's events on to Caddy's events app.
func emitter(ctx caddy.Context, gate string) (func(gatekeeper.Event), error) {
	module, err := ctx.App("events")
	if err != nil {
		return nil, err
	}
	events := module.(*caddyevents.App)
	return func(e gatekeeper.Event) {
		data := map[string]any{"gate": gate, "path": e.Path, "user": e.User}
		for key, value := range e.Details {
			data[key] = value
		}
		events.Emit(ctx, "gatekeeper_"+e.Name, data)
	}, nil
}
