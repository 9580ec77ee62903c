// Package plugin adds Gatekeeper to Caddy when it is imported. It lets xcaddy
// find the plugin by the module's own path.
package plugin

import _ "github.com/caddygatekeeper/caddy-gatekeeper/caddymodule" // It registers itself.
