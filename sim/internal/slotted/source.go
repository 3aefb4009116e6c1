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
	pending int64 // that batch, until it is in born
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
// they are more than room.
func (s *source) advance(end, room int64, words []uint64) bool {
	old := s.arrived - s.first
	limit := old + min(room, hugeBatch-1)
	for s.drawn < end {
		if int64(len(s.born))+s.pending > limit {
			return false
		}
		s.bringPending()
		switch t := s.traffic; {
		case t.states == nil:
			s.replayBatch()
		case !t.bulk:
			s.drawEvent()
		case t.states[0].sparse:
			s.drawSparse(end, words)
		default:
			s.drawDense(end, words)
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

func (s *source) bringPending() {
	n := len(s.born)
	born := slices.Grow(s.born, int(s.pending)+smallBatch)
	for at := n; at < n+int(s.pending); at += smallBatch {
		fillBatch(born[at:at+smallBatch], s.drawn)
	}
	s.born, s.pending = born[:n+int(s.pending)], 0
}

func (s *source) replayBatch() {
	t := s.traffic
	lap := s.drawn - s.drawn%t.period
	switch {
	case s.drawn < 0:
		lap = 0
	case s.place == len(t.trace):
		lap, s.place = lap+t.period, 0
	}
	batch := t.trace[s.place]
	s.drawn, s.pending, s.place = lap+batch.slot, batch.size, s.place+1
}

func (s *source) drawEvent() {
	state := &s.traffic.states[s.place]
	if state.sparse {
		s.drawn += state.quietSlots(logUniform(s.stream.Uint64()))
	}
	e := event(state.events.Pick(s.stream.Uint64()))
	s.drawn, s.pending = s.drawn+e.slots(), e.size()
	if e.leaves() {
		s.place = state.next.Pick(s.stream.Uint64())
	}
}

// fill draws words for about as many events as will reach end, if there is room.
func (s *source) fill(words []uint64, perEvent int, end int64) []uint64 {
	likely := int(float64(end-s.drawn) * s.traffic.states[0].perSlot)
	words = words[:min(perEvent*likely&^3+4, len(words))]
	s.stream.Fill(words)
	return words
}

// drawSparse is drawEvent in bulk, for a sparse iid law.
func (s *source) drawSparse(end int64, words []uint64) {
	state := &s.traffic.states[0]
	words = s.fill(words, 2, end)
	// In a loop of their own the logarithms overlap.
	for i := 0; i < len(words); i += 2 {
		words[i] = math.Float64bits(logUniform(words[i]))
	}
	born, drawn := s.born, s.drawn
	for i := 0; i+1 < len(words) && drawn < never; i += 2 {
		e := event(state.events.Pick(words[i+1]))
		drawn += state.quietSlots(math.Float64frombits(words[i])) + e.slots()
		for range e.size() { // nearly always once
			born = append(born, drawn)
		}
	}
	s.born, s.drawn = born, drawn
}

// drawDense is drawEvent in bulk, for any other iid law.
func (s *source) drawDense(end int64, words []uint64) {
	events := s.traffic.states[0].events
	for words = s.fill(words, 1, end); len(words) > 0; {
		n := len(s.born)
		s.born = slices.Grow(s.born, smallBatch*len(words))
		used, packets, drawn := expand(s.born[n:cap(s.born)], words, events, s.drawn)
		s.born, s.drawn, words = s.born[:n+packets], drawn, words[used:]
		if len(words) > 0 {
			e := event(events.Pick(words[0]))
			s.drawn, s.pending, words = s.drawn+e.slots(), e.size(), words[1:]
			s.bringPending()
		}
	}
}
