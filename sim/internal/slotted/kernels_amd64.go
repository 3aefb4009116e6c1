package slotted

import (
	"golang.org/x/sys/cpu"

	"github.com/sojourn/sojourn/sim/internal/random"
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

// expand is expandPortable on the fastest instructions at hand.
func expand(born []int64, words []uint64, events random.Alias, slot int64) (used, packets int, last int64) {
	if hasAVX2 {
		return expandAVX2(born[:smallBatch*len(words)], words, events.Columns, events.Shift, slot)
	}
	return expandPortable(born, words, events, slot)
}

// lindley is the same for lindleyPortable.
func lindley(counts []int32, backlog int32) int32 {
	if hasAVX2 {
		whole := len(counts) &^ 7
		counts, backlog = counts[whole:], lindleyAVX2(counts[:whole], backlog)
	}
	return lindleyPortable(counts, backlog)
}

//go:noescape
func expandAVX2(born []int64, words []uint64, columns []random.Column, shift uint, slot int64) (used, packets int, last int64)

//go:noescape
func lindleyAVX2(counts []int32, backlog int32) int32
