package slotted

import (
	"math/bits"
	"slices"

	"github.com/kelindar/bitmap"
)

// A ticket is a place in a line, for whichever packet of a visit is next.
type ticket struct {
	slot         int64 // of arrival
	visit, class int32
}

type waitingLine struct {
	tickets []ticket
	front   int
}

// lineUp is the scratch space of serveInTurn.
type lineUp struct {
	line   []ticket
	starts []int32
	taken  bitmap.Bitmap // the slots of the stride given away so far
}

// serveInTurn runs a queue with several classes, random ties or a buffer.
// Each class in turn takes the slots that those before it have left.
func (f *fast) serveInTurn(queue, packets int) {
	q := &f.queues[queue]
	if packets == 0 && f.held(queue) == 0 {
		return
	}
	line := f.sortArrivals(packets)
	if q.ties != nil {
		shuffleTies(line, q)
	}
	if f.net.queues[queue].Buffer > 0 {
		line = f.turnAway(queue, line)
	}
	for _, t := range line {
		w := &q.waiting[t.class]
		w.tickets = append(w.tickets, t)
	}
	f.countLevels(queue, line)
	// The spare word ends every search for a free slot.
	f.taken = zeros(f.taken, (f.to-f.from)/64+2)
	for class := range q.waiting {
		w := &q.waiting[class]
		w.front += f.serveClass(w.tickets[w.front:])
		if 2*w.front >= len(w.tickets) {
			w.tickets, w.front = w.tickets[:copy(w.tickets, w.tickets[w.front:])], 0
		}
	}
}

// sortArrivals lines f.arrivals up by slot, and within a slot as listed. It is
// a counting sort, on runs of slots if there are many more slots than packets.
func (f *fast) sortArrivals(packets int) []ticket {
	from, shift := f.from, bits.Len(uint(f.to-f.from)/uint(8*packets+1))&63
	starts := zeros(f.starts, (f.to-from)>>shift+1)
	for _, a := range f.arrivals {
		for _, slot := range a.due {
			starts[(slot-from)>>shift]++
		}
	}
	var before int32
	for i, n := range starts {
		starts[i], before = before, before+n
	}
	line := slices.Grow(f.line[:0], packets)[:packets]
	for _, a := range f.arrivals {
		place(line, starts, a.due, ticket{from, int32(a.visit), int32(f.net.visits[a.visit].class)}, shift)
	}
	for i := 1; shift > 0 && i < len(line); i++ {
		for j := i; j > 0 && line[j].slot < line[j-1].slot; j-- {
			line[j], line[j-1] = line[j-1], line[j]
		}
	}
	f.line, f.starts = line, starts
	return line
}

// place puts tickets like first, which is for the first slot of the stride, in their places in line.
//
//go:noinline
func place(line []ticket, starts []int32, due []int64, first ticket, shift int) {
	for _, slot := range due {
		start := &starts[(slot-first.slot)>>(shift&63)]
		line[*start] = ticket{slot, first.visit, first.class}
		*start++
	}
}

// shuffleTies draws as the plain engine does. Packets of one flow that arrive
// together are alike, so it does not matter that they keep their order.
func shuffleTies(line []ticket, q *fastQueue) {
	for len(line) > 0 {
		n := 1
		for n < len(line) && line[n].slot == line[0].slot {
			n++
		}
		q.ties.Shuffle(n, func(i, j int) { line[i], line[j] = line[j], line[i] })
		line = line[n:]
	}
}

// serveClass gives free slots to tickets until the stride ends, and returns how many it served.
func (f *fast) serveClass(tickets []ticket) int {
	taken, from, slots := f.taken, f.from, f.to-f.from
	next := int64(0)
	for i, t := range tickets {
		next = later(next, t.slot-from)
		word := next >> 6
		free := ^taken[word] & (^uint64(0) << (next & 63))
		for free == 0 {
			word++
			free = ^taken[word]
		}
		if next = word<<6 + int64(bits.TrailingZeros64(free)); next >= slots {
			return i
		}
		taken[word] |= free & -free
		s, near, wait := &f.stages[t.visit], f.waits[t.visit].near, from+next-t.slot
		if wait < int64(len(near)) && s.measures(s.served) {
			near[wait]++
			s.due[s.served-s.first] = from + next + 1
			s.served++
		} else {
			f.serve(int(t.visit), from+next)
		}
		next++
	}
	return len(tickets)
}
