package slotted

import (
	"math"
	"slices"

	"github.com/sojourn/sojourn/sim/internal/random"
)

// A source draws one flow's arrivals in one run. They depend on its stream
// alone, and not on how far ahead it is asked to draw.
type source struct {
	// born has the slots in which packets first, first+1, ... arrive. It may run ahead of arrived.
	born  []int64
	first int64
	// arrived counts the packets born before the slot last given to advance.
	arrived int64
	// The packets numbered in [measuredFrom, measuredTo) are measured.
	measuredFrom, measuredTo int64

	traffic *traffic
	drawn   int64 // the last slot whose batch is known
	place   int   // the state of a Markov source, or the next batch of a trace
	stream  random.Stream
}

func (s *source) start(t *traffic, stream random.Stream) {
	*s = source{traffic: t, stream: stream, drawn: -1, measuredFrom: math.MaxInt64, measuredTo: math.MaxInt64}
	switch {
	case len(t.states) > 1:
		s.place = t.first.Pick(s.stream.Uint64())
	case t.rate == 0:
		s.drawn = never
	}
}

func (s *source) measures(packet int64) bool {
	return s.measuredFrom <= packet && packet < s.measuredTo
}

// forget drops the packets numbered below first.
func (s *source) forget(first int64) {
	s.born = s.born[:copy(s.born, s.born[first-s.first:])]
	s.first = first
}

// advance draws the arrivals of all slots before end. It reports false if
// that takes more than room packets.
func (s *source) advance(end, room int64, words []uint64) bool {
	old := s.arrived - s.first
	limit := old + min(room, hugeBatch-1)
	for ok := true; s.drawn < end-1; {
		switch states := s.traffic.states; {
		case states == nil:
			ok = s.replayBatch(limit)
		case len(states) == 1 && !states[0].sparse:
			ok = s.drawEvents(end, limit, words)
		default:
			ok = s.drawEvent(limit)
		}
		if !ok {
			return false
		}
	}
	s.arrived += int64(countBefore(s.born[old:], end))
	return true
}

// countBefore counts the slots before end in an ascending list.
func countBefore(slots []int64, end int64) int {
	// Most often all but the last few are.
	n := len(slots)
	for stop := max(n-8, 0); n > stop; n-- {
		if slots[n-1] < end {
			return n
		}
	}
	n, _ = slices.BinarySearch(slots[:n], end)
	return n
}

// bring adds a batch in the slot last drawn, unless that makes born longer than limit.
func (s *source) bring(size, limit int64) bool {
	if size > limit-int64(len(s.born)) {
		return false
	}
	for range size {
		s.born = append(s.born, s.drawn)
	}
	return true
}

func (s *source) replayBatch(limit int64) bool {
	t := s.traffic
	lap := s.drawn - s.drawn%t.period
	switch {
	case s.drawn < 0:
		lap = 0
	case s.place == len(t.trace):
		lap, s.place = lap+t.period, 0
	}
	batch := t.trace[s.place]
	s.drawn, s.place = lap+batch.slot, s.place+1
	return s.bring(batch.size, limit)
}

func (s *source) drawEvent(limit int64) bool {
	state := &s.traffic.states[s.place]
	if state.sparse {
		s.drawn += state.quietSlots(s.stream.Uint64())
	}
	e := event(state.events.Pick(s.stream.Uint64()))
	s.drawn += e.slots()
	if e.leaves() {
		s.place = state.next.Pick(s.stream.Uint64())
	}
	return s.bring(e.size(), limit)
}

// drawEvents is drawEvent in bulk, for an iid law that is not sparse.
func (s *source) drawEvents(end, limit int64, words []uint64) bool {
	state := &s.traffic.states[0]
	likely := int(float64(end-1-s.drawn) * state.perSlot)
	words = words[:min(likely&^3+4, len(words))]
	s.stream.Fill(words)
	for len(words) > 0 {
		n := len(s.born)
		s.born = slices.Grow(s.born, smallBatch*len(words))
		used, packets, drawn := expand(s.born[n:cap(s.born)], words, state.events.Columns, state.events.Shift, s.drawn)
		s.born, s.drawn, words = s.born[:n+packets], drawn, words[used:]
		if len(words) > 0 {
			e := event(state.events.Pick(words[0]))
			s.drawn, words = s.drawn+e.slots(), words[1:]
			if !s.bring(e.size(), limit) {
				return false
			}
		}
	}
	return int64(len(s.born)) <= limit
}
