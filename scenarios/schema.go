package scenarios

import (
	_ "embed"
	"slices"
)

//go:embed schema.json
var schema []byte

// Schema returns a JSON Schema of scenario files, for completion and checking
// in editors. It knows keys only in lower case, and cannot see faults that span
// several values, such as a load of 1.
func Schema() []byte { return slices.Clone(schema) }
