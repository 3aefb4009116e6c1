package render

import "github.com/sojourn/sojourn/compare/internal/spell"

// Number writes x to at most this many significant digits, for the cells of a [Table].
func Number(x float64, digits int) string { return spell.Number(x, digits) }
