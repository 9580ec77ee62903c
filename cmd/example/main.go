// Command example serves the demo's files through the gate, as plain net/http
// middleware. From the top folder: go run ./cmd/example
package main

import (
	"errors"
	"flag"
	"log"
	"net/http"
	"path/filepath"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper"
)

func main() {
	address := flag.String("listen", "127.0.0.1:8081", "the address to listen on")
	state := flag.String("state", "demo/state/example", "the folder for the store")
	flag.Parse()
	log.Fatal(serve(*address, *state))
}

func serve(address, state string) error {
	gate, err := gatekeeper.New(gatekeeper.Options{Policy: "demo/policy.yaml", Listing: "html", StateDir: state})
	if err != nil {
		return err
	}
	store, err := gatekeeper.OpenStore("embedded", filepath.Join(state, "store.db"))
	if err != nil {
		return err
	}
	if err = gate.Start(store); err == nil {
		server := http.Server{Addr: address, Handler: gate.Handler(http.FileServer(http.Dir("demo/files"))), ReadHeaderTimeout: time.Minute}
		log.Printf("serving http://%s", address)
		err = server.ListenAndServe()
		gate.Stop()
	}
	return errors.Join(err, store.Close())
}
