package caddymodule

import (
	caddycmd "github.com/caddyserver/caddy/v2/cmd"

	"github.com/caddygatekeeper/caddy-gatekeeper/caddymodule/internal/command"
)

func init() {
	caddycmd.RegisterCommand(caddycmd.Command{
		Name:      "gatekeeper",
		Short:     "Checks policies, explains decisions, and talks to a running gate",
		CobraFunc: command.AddTo,
	})
}
