package sim

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sojourn/sojourn/scenarios"
)

// scales holds rough sizes of a network, from diffusion approximations. They
// set the automatic warm-up and length and say when a run is too short; no
// estimate is made from them. Durations are in the unit of Options.Length.
type scales struct {
	perTime float64 // units of length per slot or unit of time
	hops    float64 // packet-hops per unit of length

	relaxation float64 // the longest that a queue takes to forget its state
	slowest    string  // that queue
	transit    float64 // the longest that a start from empty takes to pass down a path
	flight     float64 // the longest path's service and propagation

	// rarity[0] and rarity[1] are the lengths in which one of the jobs appears
	// that govern the error of a mean wait, and of its variance.
	rarity [2]float64
	// finiteMoments counts the moments, up to 6, that all service times have.
	finiteMoments int
	heaviest      string // the queue with the fewest

	replayed bool // some flow is a trace
	random   bool // some law is not a constant

	queue map[string]traffic
	flow  map[string]traffic
}

// traffic describes what passes through a queue or along a flow.
type traffic struct {
	packets float64 // per unit of length
	service float64 // the longest typical service time
}

// work sums up the work that reaches one queue.
type work struct {
	rate     float64
	variance float64    // per unit of time, in the long run
	memory   float64    // the longest time for which a source remembers its state
	moments  [7]float64 // Σ rate·E[Jᵏ] over the flows, for a job J: a batch or a service time
}

func measure(s *scenarios.Scenario) *scales {
	c := &scales{perTime: 1, finiteMoments: 6, queue: map[string]traffic{}, flow: map[string]traffic{}}
	routes := s.Routes()
	if s.Clock == scenarios.Continuous {
		c.perTime = 0
		for i := range s.Flows {
			c.perTime += s.Flows[i].Rate()
		}
	}
	works := make([]work, len(s.Queues))
	for i, route := range routes {
		c.addFlow(s, &s.Flows[i], route, works)
	}
	relaxations := make([]float64, len(s.Queues))
	for q, load := range s.Loads() {
		relaxations[q] = c.addQueue(&s.Queues[q], &works[q], load)
	}
	for i, route := range routes {
		var transit, flight, service float64
		for _, q := range route {
			typical := c.queue[s.Queues[q].Name].service
			transit += relaxations[q]
			flight += (typical + s.Queues[q].Propagation) * c.perTime
			service = max(service, typical)
		}
		c.transit, c.flight = max(c.transit, transit), max(c.flight, flight)
		c.flow[s.Flows[i].Name] = traffic{s.Flows[i].Rate() / c.perTime, service}
	}
	return c
}

func (c *scales) addFlow(s *scenarios.Scenario, f *scenarios.Flow, route []int, works []work) {
	rate := f.Rate()
	c.hops += rate * float64(len(route)) / c.perTime
	_, counts := f.Batch.(scenarios.CountTrace)
	c.replayed = c.replayed || counts || f.Trace != nil
	c.random = c.random || s.Ties == scenarios.Random || isRandom(f.Interarrival) || isRandom(f.Length) ||
		f.Batch != nil && !counts

	var offered work
	if f.Batch != nil {
		offered = batchWork(f.Batch)
	}
	for _, q := range route {
		if f.Batch == nil {
			offered = packetWork(&s.Queues[q], f)
		}
		w := &works[q]
		w.rate += rate
		w.variance += offered.variance
		w.memory = max(w.memory, offered.memory)
		for k, m := range offered.moments {
			w.moments[k] += m
		}
	}
}

// addQueue returns the queue's relaxation time.
func (c *scales) addQueue(q *scenarios.Queue, w *work, load float64) float64 {
	c.random = c.random || isRandom(q.Service)
	if load == 0 {
		c.queue[q.Name] = traffic{service: 1}
		return 0
	}
	service := load / w.rate
	c.queue[q.Name] = traffic{w.rate / c.perTime, service}
	for k := 1; k <= c.finiteMoments; k++ {
		if math.IsInf(w.moments[k], 1) {
			c.finiteMoments, c.heaviest = k-1, q.Name
		}
	}
	for i, k := range []int{2, 3} {
		if r := w.moments[2*k] / w.moments[k] / w.moments[k]; !math.IsInf(r, 1) && r > 0 {
			c.rarity[i] = max(c.rarity[i], r*c.perTime)
		}
	}

	// A law without the moment gets a stand-in; the notes say that no run is long enough.
	variance := finiteOr(w.variance, 100*service)
	job := finiteOr(w.moments[3]/w.moments[2], 100*service)
	slack := math.Abs(1 - load)
	time := 2*variance/slack/slack + job/slack
	room := float64(q.Buffer) * service
	if q.Buffer > 0 {
		if load > 1 {
			time += room / slack
		}
		time = min(finiteOr(time, math.Inf(1)), job+room+room*room/max(variance, slack*room, 1e-3*service))
	}
	relaxation := (finiteOr(time, 1000*service) + w.memory) * c.perTime
	if relaxation > c.relaxation {
		c.relaxation, c.slowest = relaxation, q.Name
	}
	return relaxation
}

func finiteOr(x, standIn float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return standIn
	}
	return x
}

func isRandom(law scenarios.Law) bool {
	_, constant := law.(scenarios.Constant)
	return law != nil && !constant
}

func packetWork(q *scenarios.Queue, f *scenarios.Flow) work {
	var w work
	rate := f.Rate()
	for k := 1; k < len(w.moments); k++ {
		w.moments[k] = rate * q.ServiceMoment(f, k)
	}
	burstiness := 1.0 // the squared coefficient of variation of the gaps
	if f.Interarrival != nil {
		gap := f.Interarrival.Moment(1)
		burstiness = finiteOr(f.Interarrival.Moment(2)/gap/gap-1, 100)
		w.memory = gap * burstiness
	}
	if f.Shaper != nil {
		w.memory += shaperMemory(f, burstiness)
	}
	w.variance = max(0, w.moments[2]+(burstiness-1)*w.moments[1]*w.moments[1]/rate)
	return w
}

// shaperMemory is the time that a token bucket takes to settle: it is a queue too.
func shaperMemory(f *scenarios.Flow, burstiness float64) float64 {
	open := *f
	open.Shaper = nil
	drift := math.Abs(f.Shaper.Rate - open.Rate())
	diffusion := 2 * open.Rate() * burstiness / drift / drift
	if open.Rate() > f.Shaper.Rate {
		diffusion += f.Shaper.Burst / drift
	}
	return finiteOr(diffusion, f.Shaper.Burst/f.Shaper.Rate)
}

func batchWork(b scenarios.Batch) work {
	var w work
	source, ok := scenarios.AsMarkov(b)
	if !ok {
		rate := b.Rate()
		return work{variance: rate, moments: [7]float64{0, rate, rate, rate, rate, rate, rate}}
	}
	shares := source.Stationary()
	for i, state := range source.States {
		for n, p := range state.Probabilities() {
			for k := 1; k < len(w.moments); k++ {
				p *= float64(n)
				w.moments[k] += shares[i] * p
			}
		}
	}
	w.variance = max(0, w.moments[2]-w.moments[1]*w.moments[1])
	if len(shares) > 1 {
		covariances, memory := modulation(source, shares)
		w.variance, w.memory = max(0, w.variance+2*covariances), memory
	}
	return w
}

// modulation returns the sum of a Markov source's autocovariances at all
// positive lags, and the time for which it remembers its state.
func modulation(source scenarios.Markov, shares []float64) (covariances, memory float64) {
	n := len(shares)
	system := mat.NewDense(n, n, nil)
	excess := mat.NewVecDense(n, nil)
	rate := source.Rate()
	for i, row := range source.Transitions {
		for j, p := range row {
			system.Set(i, j, shares[j]-p)
		}
		system.Set(i, i, system.At(i, i)+1)
		excess.SetVec(i, source.States[i].Rate()-rate)
	}
	var fundamental mat.Dense
	if err := fundamental.Inverse(system); err != nil {
		return 0, mat.ConditionTolerance // it changes state too rarely to resolve
	}
	var future mat.VecDense
	future.MulVec(&fundamental, excess)
	for i, share := range shares {
		covariances += share * excess.AtVec(i) * (future.AtVec(i) - excess.AtVec(i))
	}
	return covariances, mat.Trace(&fundamental)
}
