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

// countSlots adds one to counts[slot−from] for each slot in due.
func countSlots(due []int64, counts []int32, from int64) {
	for _, slot := range due {
		counts[slot-from]++
	}
}

// lindley sets next[t] to the slot in which a FIFO server, free from the given
// slot, starts on the counts[t] packets that arrive in slot t. It clears
// counts, and returns the slot from which the server is free again.
func lindley(counts, next []int32, free int32) int32 {
	next = next[:len(counts)]
	for slot, n := range counts {
		free = max(free, int32(slot))
		next[slot] = free
		free += n
	}
	clear(counts)
	return free
}

// bookNear gives each packet its slot from next, counts its wait in near, and
// makes it due a slot later. It stops at a wait beyond near, and returns how many it booked.
func bookNear(due []int64, next []int32, near []int64, from int64) int {
	for i, arrived := range due {
		slot := &next[arrived-from]
		served := from + int64(*slot)
		wait := uint64(served - arrived)
		if wait >= uint64(len(near)) {
			return i
		}
		*slot++
		near[wait]++
		due[i] = served + 1
	}
	return len(due)
}

// countNear counts in near the waits of packets that have crossed some queues.
// It stops at a wait beyond near, and returns how many it counted.
func countNear(left, born, near []int64, hops int64) int {
	born = born[:len(left)]
	for i, slot := range left {
		wait := uint64(slot - born[i] - hops)
		if wait >= uint64(len(near)) {
			return i
		}
		near[wait]++
	}
	return len(left)
}
