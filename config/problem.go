package config

import (
	"fmt"
	"strings"
)

// Position is a place in a policy file. Line is 0 for the file as a whole.
type Position struct {
	File string
	Line int
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Problem is one error or warning, with its likely fix.
type Problem struct {
	Position
	Message string
}

func (p Problem) String() string {
	if p.File == "" {
		return p.Message
	}
	return p.Position.String() + ": " + p.Message
}

// Problems is everything that is wrong with a document.
type Problems []Problem

// Error gives one problem a line.
func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}

// advice names the known word that a mistyped one is nearest to, or else all.
func advice(word string, known []string) string {
	best, least := "", min(len(word)/3+2, 4)
	for _, candidate := range known {
		if len(word) > len(candidate)+least {
			continue
		}
		if n := editDistance(word, candidate); n < least {
			best, least = candidate, n
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	if len(known) > 40 {
		known = append(known[:40:40], "...")
	}
	return "use one of: " + strings.Join(known, ", ")
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
