// Command caddy is standard Caddy with Gatekeeper plugged in.
package main

import (
	caddycmd "github.com/caddyserver/caddy/v2/cmd"
	_ "github.com/caddyserver/caddy/v2/modules/standard"

	_ "github.com/caddygatekeeper/caddy-gatekeeper/caddymodule"
)

func main() {
	caddycmd.Main()
}
