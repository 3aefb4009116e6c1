package slotted

import "github.com/sojourn/sojourn/sim/internal/random"

// smallBatch is the largest batch that expand writes.
const smallBatch = 8

// expand turns words into events, and writes the slot of each of their packets
// to born, which has room for smallBatch packets a word. It stops before a larger batch.
func expand(born []int64, words []uint64, columns []random.Column, shift uint, slot int64) (used, packets int, last int64) {
	table := random.Alias{Columns: columns, Shift: shift}
	for i, word := range words {
		e := event(table.Pick(word))
		if e.size() > smallBatch {
			return i, packets, slot
		}
		slot += e.slots()
		// Writing too many costs less than a branch on the size.
		b := (*[smallBatch]int64)(born[packets:])
		b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7] = slot, slot, slot, slot, slot, slot, slot, slot
		packets += int(e.size())
	}
	return len(words), packets, slot
}
