// Package host is the contract between the gate and the server that it runs
// in, so that the gate imports no Caddy.
package host

import (
	"fmt"
	"net/http"
	"net/url"
)

// Call is what the server knows of one request.
type Call struct {
	// Address is the client's IP address.
	Address string
	// Proxied is set when a trusted proxy sent the request.
	Proxied bool
	// User and Groups are those of a caller whom the server has identified.
	User   string
	Groups []string
	// Original is the target before any rewrite.
	Original *url.URL
	Storage  Storage
}

// Storage is what stands behind the gate.
type Storage interface {
	// Forward hands on the client's own request.
	Forward(w http.ResponseWriter, r *http.Request) error
	// Ask sends a request that the gate made, while it answers the client's.
	Ask(w http.ResponseWriter, r *http.Request) error
}

// StatusError is a failure that storage left unanswered.
type StatusError struct {
	Status int
	Cause  error
}

func (e *StatusError) Error() string { return fmt.Sprintf("status %d: %v", e.Status, e.Cause) }
func (e *StatusError) Unwrap() error { return e.Cause }
