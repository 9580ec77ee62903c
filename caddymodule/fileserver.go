package caddymodule

import (
	"cmp"
	"math"

	"github.com/caddyserver/caddy/v2/modules/caddyhttp"
	"github.com/caddyserver/caddy/v2/modules/caddyhttp/fileserver"
)

// listWholeFolders adjusts each "file_server browse" that only a gate can reach.
// By default it stops at 10,000 entries without a word, and answers for a folder
// with its index.html, and either would cut a listing or a zip short. No request
// gets past a gate before it is started, so none sees the change happen.
func listWholeFolders(routes caddyhttp.RouteList, gated bool) {
	for _, route := range routes {
		behind := gated
		for _, next := range route.Handlers {
			switch h := next.(type) {
			case *handler:
				behind = true
			case *caddyhttp.Subroute:
				listWholeFolders(h.Routes, behind)
			case *fileserver.FileServer:
				if behind && h.Browse != nil {
					h.IndexNames, h.Browse.FileLimit = nil, cmp.Or(h.Browse.FileLimit, math.MaxInt32)
				}
			}
		}
		gated = gated || behind && len(route.MatcherSets) == 0 && route.Group == ""
	}
}
