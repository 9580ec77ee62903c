package testbed

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"
)

// Redis is a redis-server that keeps what it acknowledges.
type Redis struct {
	*Process
	Port int
	Dir  string
	args []string
}

// StartRedis starts a server, with further arguments if given.
func StartRedis(t testing.TB, args ...string) *Redis {
	t.Helper()
	r := &Redis{Port: Port(t), Dir: t.TempDir(), args: args}
	r.Start(t)
	return r
}

// Start starts the server again, on the same port and with what is in Dir.
func (r *Redis) Start(t testing.TB) {
	t.Helper()
	args := []string{"--bind", "127.0.0.1", "--port", strconv.Itoa(r.Port), "--dir", r.Dir, "--save", "", "--appendonly", "yes", "--appendfsync", "always"}
	r.Process = Start(t, exec.Command(Tool(t, "redis-server"), append(args, r.args...)...), r.Port)
	Eventually(t, 10*time.Second, "Redis has loaded its data", func() bool { return !strings.Contains(r.Do(t, "PING"), "LOADING") })
}

// URL returns the server's address.
func (r *Redis) URL() string { return "redis://" + Address(r.Port) }

// Do runs a command with redis-cli.
func (r *Redis) Do(t testing.TB, command ...string) string {
	t.Helper()
	out, _ := exec.Command(Tool(t, "redis-cli"), append([]string{"-h", "127.0.0.1", "-p", strconv.Itoa(r.Port)}, command...)...).CombinedOutput()
	return strings.TrimSpace(string(out))
}
