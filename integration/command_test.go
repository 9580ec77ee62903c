package integration

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// scripts runs the scripts of a folder with the binary on the PATH.
func scripts(t *testing.T, folder string, setup func(*testscript.Env)) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", folder),
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(caddy)+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			setup(env)
			return nil
		},
	})
}

func TestOfflineCommands(t *testing.T) { scripts(t, "offline", func(*testscript.Env) {}) }

func TestCommandsAgainstAGate(t *testing.T) {
	s := start(t, requesting)
	token := s.as("cora").make("tokens", "").Token
	s.accept("/soil/survey/plots.csv")
	scripts(t, "online", func(env *testscript.Env) {
		env.Setenv("SITE", s.base)
		env.Setenv("GATEKEEPER_TOKEN", token)
	})
}
