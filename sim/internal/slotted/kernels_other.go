//go:build !amd64

package slotted

import "github.com/sojourn/sojourn/sim/internal/random"

func expand(born []int64, words []uint64, events random.Alias, slot int64) (used, packets int, last int64) {
	return expandPortable(born, words, events, slot)
}

func lindley(counts []int32, backlog int32) int32 { return lindleyPortable(counts, backlog) }
