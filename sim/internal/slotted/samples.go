package slotted

import (
	"maps"
	"slices"

	"github.com/sojourn/sojourn/results"
	"github.com/sojourn/sojourn/sim/internal/tally"
)

// shortTandem is the longest FTG tandem with a series for every queue and
// destination. A longer one has them where some flow takes that way.
const shortTandem = 32

// A sampler turns a ledger into samples.
type sampler struct {
	*ledger
	length int64
	out    []tally.Sample
}

// samples returns every series, and the number of services of measured packets.
func (l *ledger) samples(length int64) (_ []tally.Sample, hops int64) {
	net := l.net
	s := sampler{l, length, make([]tally.Sample, 0, 3*len(net.visits)+2*len(net.flows)+4*len(net.queues)+2)}
	for f := range net.flows {
		s.flow(f)
	}
	for q := range net.queues {
		hops += s.queue(q)
	}
	s.allFlows()
	for place := range net.tandem {
		s.destinations(net.tandem[place:])
	}
	return s.out, hops
}

func (s *sampler) flow(index int) {
	f := &s.net.flows[index]
	for v := f.first; v < f.first+f.hops; v++ {
		q := &s.net.queues[s.net.visits[v].queue]
		at := results.Series{Flow: f.name, Queue: q.Name}
		s.waitAndDelay(at, &s.waits[v], 1)
		s.fraction(results.Occupancy, at, s.packetSlots[v], s.length)
		if q.Buffer > 0 {
			s.fraction(results.Loss, at, s.lost[v], s.offered[v])
		}
	}
	s.waitAndDelay(results.Series{Flow: f.name}, s.total(index), f.hops)
	if s.net.lossy {
		s.fraction(results.Loss, results.Series{Flow: f.name}, sum(s.lost[f.first:][:f.hops]), s.offered[f.first])
	}
}

func (s *sampler) queue(index int) (services int64) {
	q := &s.net.queues[index]
	var waits histogram
	var offered, lost int64
	for _, v := range q.visits {
		waits.merge(&s.waits[v])
		offered, lost = offered+s.offered[v], lost+s.lost[v]
	}
	at := results.Series{Queue: q.Name}
	s.waitAndDelay(at, &waits, 1)
	services = int64(s.out[len(s.out)-1].Weight)
	busy := s.occupancy[index][q.classes-1]
	s.levels(results.Occupancy, at, busy)
	s.fraction(results.Utilization, at, sum(busy), s.length)
	if q.Buffer > 0 {
		s.fraction(results.Loss, at, lost, offered)
	}
	return services
}

func (s *sampler) allFlows() {
	var waits, delays histogram
	var offered int64
	delays.merge(&s.farDelays)
	for index, f := range s.net.flows {
		waits.merge(s.total(index))
		delays.addCounts(s.total(index).near, int64(f.hops))
		offered += s.offered[f.first]
	}
	s.add(results.Wait, results.Series{}, waits.sample())
	s.add(results.Delay, results.Series{}, delays.sample())
	if s.net.lossy {
		s.fraction(results.Loss, results.Series{}, sum(s.lost), offered)
	}
}

// destinations adds the occupancies by destination of the first queue of line.
func (s *sampler) destinations(line []int) {
	q := &s.net.queues[line[0]]
	packetSlots := map[int]int64{} // by queues still to go
	for _, v := range q.visits {
		packetSlots[s.net.visits[v].toGo] += s.packetSlots[v]
	}
	classes := slices.Sorted(maps.Keys(packetSlots))
	wanted := classes
	if len(s.net.tandem) <= shortTandem {
		wanted = make([]int, len(line))
		for toGo := range wanted {
			wanted[toGo] = toGo
		}
	}
	for _, toGo := range wanted {
		at := results.Series{Queue: q.Name, Destination: s.net.queues[line[toGo]].Name}
		s.fraction(results.OccupancyTo, at, packetSlots[toGo], s.length)
		var through counts
		if nearer, _ := slices.BinarySearch(classes, toGo); nearer < len(classes) {
			through = s.occupancy[line[0]][len(classes)-1-nearer]
		}
		s.levels(results.OccupancyThrough, at, through)
	}
}

func (s *sampler) add(quantity results.Quantity, at results.Series, sample tally.Sample) {
	sample.Series = at
	sample.Quantity = quantity
	s.out = append(s.out, sample)
}

// waitAndDelay adds waits, and the delays that are a slot longer for each hop.
func (s *sampler) waitAndDelay(at results.Series, waits *histogram, hops int) {
	sample := waits.sample()
	s.add(results.Wait, at, sample)
	shift := float64(hops)
	sample.Grid.Offset = shift // the two samples share their bins, which are only read
	if sample.Weight > 0 {
		sample.Mean, sample.Min, sample.Max = sample.Mean+shift, sample.Min+shift, sample.Max+shift
	}
	s.add(results.Delay, at, sample)
}

// levels adds an occupancy, given the slots in which it was not zero.
func (s *sampler) levels(quantity results.Quantity, at results.Series, busy counts) {
	var h histogram
	h.addCounts(busy, 0)
	h.add(0, s.length-sum(busy))
	s.add(quantity, at, h.sample())
}

func (s *sampler) fraction(quantity results.Quantity, at results.Series, part, whole int64) {
	s.add(quantity, at, tally.Sample{MeanOnly: true, Weight: float64(whole), Mean: float64(part) / float64(max(whole, 1))})
}

func sum(values []int64) (total int64) {
	for _, v := range values {
		total += v
	}
	return total
}
