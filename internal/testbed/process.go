// Package testbed starts the real servers that tests run against. Each listens
// on loopback only, and ends with its test.
package testbed

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// Tool returns the path of a program, and fails the test if it is missing.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	t.Fatalf("%s is not installed: run `make test`, which installs it or says how", name)
	return ""
}

var lastPort atomic.Int32

func init() { lastPort.Store(rand.Int32N(10000)) }

// Port returns a free port. It lies below the range that the kernel hands to
// clients, so it stays free until the server takes it.
func Port(t testing.TB) int {
	t.Helper()
	for range 1000 {
		port := 12000 + int(lastPort.Add(1))%20000
		if l, err := net.Listen("tcp", Address(port)); err == nil {
			_ = l.Close()
			return port
		}
	}
	t.Fatal("there is no free port")
	return 0
}

// Address returns a port's loopback address.
func Address(port int) string { return fmt.Sprintf("127.0.0.1:%d", port) }

// Process is a server that a test started.
type Process struct {
	*exec.Cmd
	log    string
	exited chan struct{}
}

// Start runs a server in a process group of its own, and waits for its port.
func Start(t testing.TB, cmd *exec.Cmd, port int) *Process {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	Must(t, err)
	defer log.Close()
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, &syscall.SysProcAttr{Setpgid: true}
	Must(t, cmd.Start())
	p := &Process{Cmd: cmd, log: log.Name(), exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(p.Kill)
	Eventually(t, time.Minute, cmd.Path+" listens", func() bool {
		if p.Exited() {
			t.Fatalf("%s ended at start:\n%s", cmd.Path, p.Log())
		}
		conn, err := net.Dial("tcp", Address(port))
		return err == nil && conn.Close() == nil
	})
	return p
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Signal sends a signal to the process and its children.
func (p *Process) Signal(signal syscall.Signal) {
	if !p.Exited() {
		_ = syscall.Kill(-p.Process.Pid, signal)
	}
}

// Kill ends the process at once.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Stop asks the process to end, and waits.
func (p *Process) Stop() {
	p.Signal(syscall.SIGTERM)
	<-p.exited
}

// Log returns what the process has printed.
func (p *Process) Log() string {
	content, _ := os.ReadFile(p.log)
	return string(content)
}

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits until something is so.
func Eventually(t testing.TB, patience time.Duration, what string, isSo func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !isSo(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("not so after %s: %s", patience, what)
		}
	}
}

// Samples returns the folder of files from other systems that the variable
// GATEKEEPER_SAMPLES names. They are not ours to ship, so without it the test is
// skipped, and says so.
func Samples(t testing.TB) string {
	t.Helper()
	folder := os.Getenv("GATEKEEPER_SAMPLES")
	if folder == "" {
		fmt.Printf("SKIPPED %s: GATEKEEPER_SAMPLES names no folder of samples\n", t.Name())
		t.Skip("GATEKEEPER_SAMPLES is not set")
	}
	return folder
}

// Write makes a file and its folders.
func Write(t testing.TB, path, content string) string {
	t.Helper()
	Must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	Must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}
