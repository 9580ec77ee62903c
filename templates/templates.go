// Package templates holds the gate's pages, notices and style sheet.
package templates

import "embed"

// FS holds pages/, which are Go templates, and assets/, which are served as
// they are.
//
//go:embed pages assets
var FS embed.FS
