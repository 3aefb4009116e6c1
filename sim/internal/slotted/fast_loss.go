package slotted

// turnAway takes the packets that find the buffer full out of a line, and out
// of their tracks. No discipline idles, so none changes which they are.
func (f *fast) turnAway(queue int, line []ticket) []ticket {
	q, buffer := &f.queues[queue], int64(f.net.queues[queue].Buffer)
	free, admitted := q.free[len(q.free)-1], line[:0]
	for _, t := range line {
		if free-t.slot >= buffer {
			f.refused[t.visit] = append(f.refused[t.visit], t.slot)
			continue
		}
		free = max(free, t.slot) + 1
		admitted = append(admitted, t)
	}
	for _, a := range f.arrivals {
		if slots := f.refused[a.visit]; len(slots) > 0 {
			f.lose(a.visit, slots)
			f.refused[a.visit] = slots[:0]
		}
	}
	return admitted
}

// lose removes from a visit's latest arrivals one packet for each of the given
// slots. The packets ahead of them move back to close the gaps, and so get higher numbers.
func (f *fast) lose(visit int, slots []int64) {
	s := &f.stages[visit]
	due, born := s.due, s.born
	var gaps, behindFrom, behindTo int64 // the gaps so far, and those behind each end of the measured packets
	i := s.reached - s.first
	for len(slots) > 0 {
		if i--; due[i] != slots[len(slots)-1] {
			due[i+gaps], born[i+gaps] = due[i], born[i]
			continue
		}
		slots = slots[:len(slots)-1]
		gaps++
		if s.first+i >= s.measuredFrom {
			behindFrom++
		}
		if s.first+i >= s.measuredTo {
			behindTo++
		}
	}
	oldest := s.delivered - s.first
	copy(due[oldest+gaps:], due[oldest:i])
	copy(born[oldest+gaps:], born[oldest:i])

	s.measuredFrom, s.measuredTo = s.measuredFrom+behindFrom, s.measuredTo+behindTo
	s.served, s.delivered = s.served+gaps, s.delivered+gaps
	for v := visit + 1; v <= visit+f.net.visits[visit].toGo; v++ {
		f.stages[v].reached += gaps
		f.stages[v].served += gaps
	}
	f.dropped += gaps
	f.lost[visit] += behindFrom - behindTo
	f.measuredGone += behindFrom - behindTo
}
