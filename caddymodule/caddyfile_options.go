package caddymodule

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/caddyserver/caddy/v2"
	"github.com/caddyserver/caddy/v2/caddyconfig/caddyfile"
	"github.com/dustin/go-humanize"
)

// option reads what follows one name in a Caddyfile block.
type option func(*caddyfile.Dispenser) error

type options map[string]option

func parseBlock(d *caddyfile.Dispenser, known options) error {
	seen := map[string]bool{}
	for nesting := d.Nesting(); d.NextBlock(nesting); {
		name := d.Val()
		parse := known[name]
		if parse == nil {
			return d.Errf("unknown option %q: use one of %s", name, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		}
		if seen[name] {
			return d.Errf("%s is set twice", name)
		}
		seen[name] = true
		if err := parse(d); err != nil {
			return err
		}
	}
	return nil
}

// single reads one argument with convert, which reports whether it is what the
// option wants.
func single[T any](target *T, want string, convert func(string) (T, bool)) option {
	return func(d *caddyfile.Dispenser) error {
		name, args := d.Val(), d.RemainingArgs()
		ok := len(args) == 1
		if ok {
			*target, ok = convert(args[0])
		}
		if !ok {
			return d.Errf("%s takes %s", name, want)
		}
		return nil
	}
}

func word(target *string) option {
	return single(target, "one value", func(s string) (string, bool) { return s, s != "" })
}

func number(target *int) option {
	return single(target, "a whole number", func(s string) (int, bool) {
		n, err := strconv.Atoi(s)
		return n, err == nil && n >= 0
	})
}

func size(target *int64) option {
	return single(target, "a size, such as 200MiB", func(s string) (int64, bool) {
		n, err := humanize.ParseBytes(s)
		return int64(n), err == nil && int64(n) > 0
	})
}

func duration(target *caddy.Duration) option { return durationFrom(target, 0) }

func positiveDuration(target *caddy.Duration) option { return durationFrom(target, 1) }

func durationFrom(target *caddy.Duration, least caddy.Duration) option {
	return single(target, "a length of time, such as 90s, 5m or 30d", func(s string) (caddy.Duration, bool) {
		parsed, err := caddy.ParseDuration(s)
		return caddy.Duration(parsed), err == nil && caddy.Duration(parsed) >= least
	})
}

// toggle takes on or off. The name alone means on.
func toggle(target *bool) option {
	return func(d *caddyfile.Dispenser) error {
		if d.CountRemainingArgs() == 0 {
			*target = true
			return nil
		}
		return single(target, "on or off", func(s string) (bool, bool) {
			on := s == "on" || s == "true"
			return on, on || s == "off" || s == "false"
		})(d)
	}
}

func words(target *[]string) option {
	return func(d *caddyfile.Dispenser) error {
		name := d.Val()
		if *target = d.RemainingArgs(); len(*target) == 0 {
			return d.Errf("%s takes one or more values", name)
		}
		return nil
	}
}

// optional is for an option whose zero value is not its default.
func optional[T any](target **T, kind func(*T) option) option {
	return func(d *caddyfile.Dispenser) error {
		*target = new(T)
		return kind(*target)(d)
	}
}
