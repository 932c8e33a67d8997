package examples

import "embed"

// Files holds the case of each example as NAME/NAME.toml, beside its other files.
//
//go:embed */*.toml */*.geo */*.msh.gz
var Files embed.FS
