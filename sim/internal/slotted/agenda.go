package slotted

import "slices"

// An agenda merges the arrivals at a FIFO server without comparing them. It
// counts them slot by slot, and works out the delay of each slot's first;
// then the flows, in the order listed, take their delays one after another.
// Slots are counted from the start of the stride.
type agenda struct {
	// delays has the delay of the next packet that arrives in each slot. While
	// the agenda opens it has the counts, and once it is closed, zeros.
	delays []int32
	// Where arrivals are sparse, used has the slot of each, and crowded the slots with two or more.
	used, crowded []int32
}

// sparseSlots is the number of slots per packet from which it pays to skip the empty ones.
const sparseSlots = 16

// open plans for the packets that arrive in [from, to) at a server with a
// backlog, and returns the backlog that they leave.
func (a *agenda) open(arrivals []arrival, packets int, from, to int64, backlog int32) int32 {
	a.delays = slices.Grow(a.delays[:0], int(to-from))[:to-from]
	if packets*sparseSlots < len(a.delays) {
		for _, in := range arrivals {
			a.countSparse(in.due, from)
		}
		return a.scanBusyPeriods(backlog)
	}
	for _, in := range arrivals {
		countSlots(in.due, a.delays, from)
	}
	return lindley(a.delays, backlog)
}

func (a *agenda) countSparse(due []int64, from int64) {
	n := len(a.used)
	a.used = slices.Grow(a.used, len(due))[:n+len(due)]
	counts, used := a.delays, a.used[n:][:len(due)]
	for i, slot := range due {
		slot -= from
		used[i] = int32(slot)
		if counts[slot]++; counts[slot] == 2 {
			a.crowded = append(a.crowded, int32(slot))
		}
	}
}

// scanBusyPeriods is lindley for the slots that it would change: a packet
// that is alone at an idle server has a count of 1, which is its delay too.
func (a *agenda) scanBusyPeriods(backlog int32) int32 {
	slices.Sort(a.crowded)
	crowded := a.crowded
	for slot := int32(0); int(slot) < len(a.delays); slot++ {
		if backlog == 0 {
			for len(crowded) > 0 && crowded[0] < slot {
				crowded = crowded[1:]
			}
			if len(crowded) == 0 {
				break
			}
			slot = crowded[0]
		}
		count := a.delays[slot]
		a.delays[slot] = min(count, 1) * (backlog + 1)
		backlog += count - 1
	}
	return backlog
}

// take returns the delay of one more packet that arrives in a slot.
func (a *agenda) take(slot int64) int64 {
	a.delays[slot]++
	return int64(a.delays[slot]) - 1
}

// close makes the agenda ready for another queue.
func (a *agenda) close() {
	if len(a.used) == 0 {
		clear(a.delays)
	}
	delays := a.delays
	for _, slot := range a.used {
		delays[slot] = 0
	}
	a.used, a.crowded = a.used[:0], a.crowded[:0]
}
