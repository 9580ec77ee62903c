package config

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestPiecesSayWhatTheFileSays(t *testing.T) {
	parts := []string{
		"  - {path: /N}\n", "  - path: /N\n    restricted: true\n", "\n# a remark\n", "  - &a {path: /N, deny: [x]}\n", "  - {<<: *a, path: /N}\n",
		"  - path: /N\n    description: \"one\n  - {path: /inside}\n    two\"\n", "  - path: /N\n    description: |\n      - a list\n",
		"  - {path: /N,\n  - b}\n", "  - {path: /N, colour: red}\n", "groups: {gN: [a]}\n", "---\nrules:\n", "- {path: /N}\n", "  - {path: /same}\n",
	}
	read := func(source string, size int) string {
		defer func(was int) { pieceBytes = was }(pieceBytes)
		pieceBytes = size
		doc, err := Parse("p.yaml", []byte(source))
		if err != nil {
			return err.Error()
		}
		var said strings.Builder
		for _, r := range doc.Rules {
			fmt.Fprintln(&said, r.Path, r.Source, r.Restricted, r.Deny, r.Description)
		}
		return fmt.Sprint(said.String(), doc.Groups)
	}
	rapid.Check(t, func(t *rapid.T) {
		source := "version: 1\nrules:\n"
		for i, part := range rapid.SliceOfN(rapid.SampledFrom(parts), 1, 6).Draw(t, "parts") {
			source += strings.ReplaceAll(part, "N", fmt.Sprint(i))
		}
		if cut, whole := read(source, 1), read(source, 1<<20); cut != whole {
			t.Fatalf("%s\nin pieces: %s\nwhole: %s", source, cut, whole)
		}
	})
}
