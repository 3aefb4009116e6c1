package slotted

import "math/bits"

// An agenda merges the arrivals at a FIFO server without comparing them. It
// counts them slot by slot, and works out when each slot's first is served;
// then the flows, in the order listed, take their slots one after another.
// Slots are counted from the start of the stride.
type agenda struct {
	next   []int32 // the slot of service of the next packet that arrives in each slot
	counts []int32 // all zero between calls
	// marks has a bit for each slot with an arrival, and marked one for each
	// word of marks that is not zero. They are all zero between calls.
	marks, marked []uint64
}

// sparseSlots is the number of slots per packet from which it pays to skip the empty ones.
const sparseSlots = 32

func newAgenda(stride int64) agenda {
	return agenda{
		next: make([]int32, stride), counts: make([]int32, stride),
		marks: make([]uint64, stride>>6+1), marked: make([]uint64, stride>>12+1),
	}
}

// open plans for the packets that arrive in [from, to) at a server that is
// free from the given slot, and returns the slot from which it is free again.
func (a *agenda) open(arrivals []arrival, packets int, from, to, free int64) int64 {
	if int64(packets)*sparseSlots < to-from {
		return int64(a.openSparse(arrivals, from, int32(free)))
	}
	for _, in := range arrivals {
		countSlots(in.due, a.counts, from)
	}
	return int64(lindley(a.counts[:to-from], a.next, int32(free)))
}

func (a *agenda) openSparse(arrivals []arrival, from int64, free int32) int32 {
	counts, next, marks := a.counts, a.next, a.marks
	for _, in := range arrivals {
		for _, slot := range in.due {
			slot -= from
			counts[slot]++
			marks[slot>>6] |= 1 << (slot & 63)
			a.marked[slot>>12] |= 1 << (slot >> 6 & 63)
		}
	}
	for i, words := range a.marked {
		for ; words != 0; words &= words - 1 {
			word := i<<6 + bits.TrailingZeros64(words)
			for slots := marks[word]; slots != 0; slots &= slots - 1 {
				slot := word<<6 + bits.TrailingZeros64(slots)
				free = max(free, int32(slot))
				next[slot], free, counts[slot] = free, free+counts[slot], 0
			}
			marks[word] = 0
		}
	}
	clear(a.marked)
	return free
}

// take returns the slot of service of one more packet that arrives in a slot.
func (a *agenda) take(slot int64) int64 {
	a.next[slot]++
	return int64(a.next[slot]) - 1
}
