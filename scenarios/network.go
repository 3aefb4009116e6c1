package scenarios

import "math"

// Routes returns each flow's path as indexes into s.Queues. The scenario must be valid.
func (s *Scenario) Routes() [][]int {
	index := make(map[string]int, len(s.Queues))
	for i, q := range s.Queues {
		index[q.Name] = i
	}
	routes := make([][]int, len(s.Flows))
	for i, f := range s.Flows {
		routes[i] = make([]int, len(f.Path))
		for hop, name := range f.Path {
			routes[i][hop] = index[name]
		}
	}
	return routes
}

// FeedForward orders the queues so that every flow visits them in that order.
// It reports false if the flows form a cycle.
func (s *Scenario) FeedForward() (order []int, ok bool) {
	next := make([][]int, len(s.Queues))
	waiting := make([]int, len(s.Queues))
	for _, route := range s.Routes() {
		for hop := 1; hop < len(route); hop++ {
			next[route[hop-1]] = append(next[route[hop-1]], route[hop])
			waiting[route[hop]]++
		}
	}
	for q, n := range waiting {
		if n == 0 {
			order = append(order, q)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, q := range next[order[i]] {
			if waiting[q]--; waiting[q] == 0 {
				order = append(order, q)
			}
		}
	}
	if len(order) < len(s.Queues) {
		return nil, false
	}
	return order, true
}

// Loads returns the work offered to each queue per unit of time, as if no
// packet were lost on the way.
func (s *Scenario) Loads() []float64 { return s.loads(false) }

// loads gives Loads or, if certain is set, counts each flow only as far as its first finite buffer.
func (s *Scenario) loads(certain bool) []float64 {
	loads := make([]float64, len(s.Queues))
	for i, route := range s.Routes() {
		f := &s.Flows[i]
		rate, length := f.Rate(), f.lengthMoment(1)
		for _, q := range route {
			loads[q] += rate * s.Queues[q].serviceMoment(length, 1)
			if certain && s.Queues[q].Buffer > 0 {
				break
			}
		}
	}
	return loads
}

// ServiceMoment returns E[Sᵏ] for the service time S of a packet of f at q.
// It is 1 on the slotted clock, and +Inf where the moment does not exist.
func (q *Queue) ServiceMoment(f *Flow, k int) float64 {
	return q.serviceMoment(f.lengthMoment(k), k)
}

func (q *Queue) serviceMoment(lengthMoment float64, k int) float64 {
	if q.Service != nil {
		return q.Service.Moment(k)
	}
	return lengthMoment / math.Pow(q.Speed(), float64(k))
}

// Speed returns q.Rate, or its default of 1.
func (q *Queue) Speed() float64 {
	if q.Rate == 0 {
		return 1
	}
	return q.Rate
}

// Rate returns the packets that f brings into the network per slot or unit of time.
func (f *Flow) Rate() float64 {
	var rate float64
	switch {
	case f.Batch != nil:
		rate = f.Batch.Rate()
	case f.Trace != nil && len(f.Trace.Times) == 0:
		return 0
	case f.Trace != nil:
		rate = float64(len(f.Trace.Times)) / f.Trace.Period()
	default:
		rate = 1 / f.Interarrival.Moment(1)
	}
	if f.Shaper != nil {
		return min(rate, f.Shaper.Rate)
	}
	return rate
}

func (f *Flow) lengthMoment(k int) float64 {
	switch {
	case f.Trace != nil:
		sum := 0.0
		for _, length := range f.Trace.Lengths {
			sum += math.Pow(length, float64(k))
		}
		return sum / float64(max(len(f.Trace.Lengths), 1))
	case f.Length != nil:
		return f.Length.Moment(k)
	}
	return 1
}

// FTGTandem reports whether the network is a line of two or more
// Furthest-to-Go queues whose flows each cover consecutive queues, and if so
// gives the queues from first to last.
func (s *Scenario) FTGTandem() (line []int, ok bool) {
	line, ok = s.FeedForward()
	if !ok || len(line) < 2 {
		return nil, false
	}
	place := make([]int, len(line))
	for i, q := range line {
		if s.Queues[q].Discipline != FTG {
			return nil, false
		}
		place[q] = i
	}
	for _, route := range s.Routes() {
		for hop := 1; hop < len(route); hop++ {
			if place[route[hop]] != place[route[hop-1]]+1 {
				return nil, false
			}
		}
	}
	return line, true
}
