package continuous

import "sort"

// A block is the fast engine's room for columns of durations.
type block struct {
	waits, delays []int64
	bins          [columnSize]int64
}

// settle measures a frame at one queue, and forgets the stays that ended in it.
func (e *fast) settle(q int32, f *frame) {
	l, m := &e.logs[q], &e.meter.queues[q]
	stays := l.held()
	over := len(stays)
	if over > 0 && !before(stays[over-1].departed, f.end) {
		over = sort.Search(len(stays), func(i int) bool { return !before(stays[i].departed, f.end) })
	}
	if f.measuring {
		e.census.take(m, stays[l.carried:], stays[:over], l.carried, f)
	}
	if m.byFlow {
		e.settleFlows(stays[l.carried:], stays[:over])
	}
	e.block.setStays(stays[:over])
	e.block.addTo(&m.group)
	l.drop(over)
	l.carried, l.ended = len(stays)-over, 0
}

func (b *block) setStays(stays []stay) {
	waits, delays, n := resize(b.waits, len(stays)), resize(b.delays, len(stays)), 0
	for i := range stays {
		if s := &stays[i]; s.measured {
			waits[n], delays[n] = s.started-s.arrived, s.departed-s.arrived
			n++
		}
	}
	b.waits, b.delays = waits[:n], delays[:n]
}

func (e *fast) settleFlows(begun, over []stay) {
	for i := range begun {
		e.meter.enter(begun[i].hop, begun[i].arrived)
	}
	for i := range over {
		s := &over[i]
		if e.meter.leave(s.hop, s.departed); s.measured {
			e.meter.hops[s.hop].add(s.started-s.arrived, s.departed-s.arrived)
		}
	}
}

// deliver measures the packets that leave by a lane before end.
func (e *fast) deliver(lane *fifo[packet], end int64) {
	m, b := e.meter, &e.block
	packets := lane.held()[:countBefore(lane.held(), end)]
	waits, delays, n := resize(b.waits, len(packets)), resize(b.delays, len(packets)), 0
	for i := range packets {
		if p := &packets[i]; p.measured {
			waits[n], delays[n] = p.waited, p.at-p.born
			n++
		}
	}
	b.waits, b.delays = waits[:n], delays[:n]
	b.addTo(&m.all)
	m.delivered += int64(len(packets))
	m.gone += int64(n)
	if len(m.flows) > 1 {
		for i := range packets {
			if p := &packets[i]; p.measured {
				m.flows[e.net.hops[p.hop-1].flow].add(p.waited, p.at-p.born)
			}
		}
	}
	lane.drop(len(packets))
}

func (b *block) addTo(g *group) {
	g.wait.addAll(b.waits, &b.bins)
	g.delay.addAll(b.delays, &b.bins)
}
