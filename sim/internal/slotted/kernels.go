package slotted

import "github.com/sojourn/sojourn/sim/internal/random"

// These loops do most of the work. Those marked noinline would otherwise spill
// their variables in the caller. Counting has no vector form, since AVX2 cannot scatter.

// smallBatch is the largest batch that is written in bulk.
const smallBatch = 8

// expandPortable turns words into events, and writes the slot of each of their packets
// to born, which has room for smallBatch packets a word. It stops before a larger batch.
func expandPortable(born []int64, words []uint64, events random.Alias, slot int64) (used, packets int, last int64) {
	for i, word := range words {
		e := event(events.Pick(word))
		if e.size() > smallBatch {
			return i, packets, slot
		}
		slot += e.slots()
		fillBatch(born[packets:], slot)
		packets += int(e.size())
	}
	return len(words), packets, slot
}

// fillBatch writes smallBatch packets: too many cost less than a branch on the size.
func fillBatch(born []int64, slot int64) {
	b := (*[smallBatch]int64)(born)
	b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7] = slot, slot, slot, slot, slot, slot, slot, slot
}

// countSlots adds one to counts[slot−from] for each slot in due.
//
//go:noinline
func countSlots(due []int64, counts []int32, from int64) {
	for _, slot := range due {
		counts[slot-from]++
	}
}

// lindleyPortable replaces the number of packets that arrive in each slot by
// the delay of the first of them at a FIFO server. It is given the backlog
// before the first slot, and returns the one after the last.
func lindleyPortable(counts []int32, backlog int32) int32 {
	for slot, n := range counts {
		counts[slot] = backlog + 1
		backlog = max(backlog+n-1, 0)
	}
	return backlog
}

// bookNear gives each packet its delay, makes it due that much later, and counts
// its wait in near. It stops at a wait beyond near, and returns how many it booked.
//
//go:noinline
func bookNear(due []int64, delays []int32, near []int64, from int64) int {
	for i, arrived := range due {
		next := &delays[arrived-from]
		delay := uint32(*next)
		if uint(delay)-1 >= uint(len(near)) {
			return i
		}
		*next++
		near[uint(delay)-1]++
		due[i] = arrived + int64(delay)
	}
	return len(due)
}

// countNear counts in near the waits of packets that have crossed some queues.
// It stops at a wait beyond near, and returns how many it counted.
//
//go:noinline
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

// later is max without a branch. The compiler uses one where the result feeds
// an address, and the processor would guess it wrong half the time.
func later(a, b int64) int64 { return a - (a-b)&((a-b)>>63) }
