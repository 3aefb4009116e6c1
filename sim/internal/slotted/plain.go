package slotted

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/kelindar/bitmap"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/random"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// A packet has four fields, the most that the compiler keeps in registers.
type packet struct {
	number  int64 // within its flow
	arrived int64 // at its present queue
	waited  int64 // at the queues before
	visit   int
}

// plain is the engine that follows the definitions, slot by slot.
type plain struct {
	*replication
	queues []plainQueue
	busy   bitmap.Bitmap // queues with a packet, waiting or arriving
	moving []packet      // served in the last slot, and bound for another queue
	births births
}

type plainQueue struct {
	arriving []packet
	classes  []deque
	nonEmpty bitmap.Bitmap // of classes
	size     int64
	ties     *rand.Rand // nil unless ties are random
}

func newPlain(r *replication) *plain {
	p := &plain{replication: r, queues: make([]plainQueue, len(r.net.queues))}
	for q := range p.queues {
		p.queues[q] = plainQueue{classes: make([]deque, r.net.queues[q].classes), ties: r.tieBreaker(q)}
	}
	return p
}

// tieBreaker returns what shuffles a queue's ties, or nil if they go as listed.
func (r *replication) tieBreaker(queue int) *rand.Rand {
	if !r.net.randomTies {
		return nil
	}
	stream := random.New(r.plan.Seed, r.plan.Run, queue, tieStream)
	return rand.New(&stream)
}

func (p *plain) advance(ctx context.Context, from, to int64) error {
	p.births.collect(p.replication, from, to)
	for slot := from; slot < to; slot++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, pk := range p.moving {
			p.arrive(pk)
		}
		p.moving = p.moving[:0]
		for _, pk := range p.births.in(slot) {
			p.arrive(pk)
		}
		p.busy.Range(func(q uint32) {
			p.admit(int(q))
			if p.inWindow(slot) {
				p.readOccupancy(int(q))
			}
			p.serve(int(q), slot)
		})
	}
	return nil
}

func (p *plain) measured(pk packet) bool {
	return p.sources[p.net.visits[pk.visit].flow].measures(pk.number)
}

func (p *plain) arrive(pk packet) {
	q := p.net.visits[pk.visit].queue
	p.queues[q].arriving = append(p.queues[q].arriving, pk)
	p.busy.Set(uint32(q))
}

// admit lines up a slot's arrivals, and lets them in while there is room.
func (p *plain) admit(index int) {
	q, buffer := &p.queues[index], int64(p.net.queues[index].Buffer)
	line := q.arriving
	if len(line) > 1 {
		slices.SortStableFunc(line, func(a, b packet) int { return a.visit - b.visit })
		if q.ties != nil {
			q.ties.Shuffle(len(line), func(i, j int) { line[i], line[j] = line[j], line[i] })
		}
	}
	for _, pk := range line {
		if p.net.lossy && p.measured(pk) {
			p.offered[pk.visit]++
		}
		if buffer > 0 && q.size == buffer {
			p.lose(pk)
			continue
		}
		class := p.net.visits[pk.visit].class
		q.classes[class].pushBack(pk)
		q.nonEmpty.Set(uint32(class))
		q.size++
		p.packetSlots[pk.visit] += p.windowLeft(pk.arrived)
	}
	q.arriving = line[:0]
}

// windowLeft counts the measured slots from slot on. A packet is charged for
// all of them when it joins a queue, and given back the rest when it leaves.
func (p *plain) windowLeft(slot int64) int64 {
	return min(max(p.windowEnd()-slot, 0), p.plan.Length)
}

func (p *plain) lose(pk packet) {
	p.dropped++
	if p.measured(pk) {
		p.lost[pk.visit]++
		p.measuredGone++
		p.observe(pk, tally.Visit{Lost: true})
	}
}

func (p *plain) readOccupancy(index int) {
	q, occupancy := &p.queues[index], p.occupancy[index]
	last := len(occupancy) - 1
	occupancy[last].add(q.size, 1)
	if p.net.tandem == nil {
		return
	}
	var ahead int64
	for class := range last {
		if ahead += int64(q.classes[class].size); ahead > 0 {
			occupancy[class].add(ahead, 1)
		}
	}
}

func (p *plain) serve(index int, slot int64) {
	pk := p.takeNext(index)
	v, wait := &p.net.visits[pk.visit], slot-pk.arrived
	p.packetSlots[pk.visit] -= p.windowLeft(slot + 1)
	if p.measured(pk) {
		p.waits[pk.visit].add(wait, 1)
		p.observe(pk, tally.Visit{Started: float64(slot), Departed: float64(slot + 1)})
	}
	pk.waited += wait
	if v.toGo > 0 {
		pk.visit, pk.arrived = pk.visit+1, slot+1
		p.moving = append(p.moving, pk)
		return
	}
	p.delivered++
	if p.measured(pk) {
		p.measuredGone++
		p.addTotal(v.flow, pk.waited)
	}
}

// takeNext removes the packet that the discipline serves next.
func (p *plain) takeNext(index int) (pk packet) {
	q := &p.queues[index]
	class, _ := q.nonEmpty.Min()
	line := &q.classes[class]
	if p.net.queues[index].Discipline == scenarios.LIFO {
		pk = line.popBack()
	} else {
		pk = line.popFront()
	}
	if line.size == 0 {
		q.nonEmpty.Remove(class)
	}
	if q.size--; q.size == 0 {
		p.busy.Remove(uint32(index))
	}
	return pk
}

func (p *plain) observe(pk packet, seen tally.Visit) {
	if p.plan.Observe != nil {
		v := &p.net.visits[pk.visit]
		seen.Flow, seen.Queue, seen.Packet, seen.Arrived = v.flow, v.queue, pk.number, float64(pk.arrived)
		p.plan.Observe(seen)
	}
}

func (p *plain) held(queue int) int64 { return p.queues[queue].size }

func (p *plain) onLinks() int64 { return int64(len(p.moving)) }
