package continuous

const (
	// shallow bounds the occupancy for which sums of excess are faster than a sweep.
	shallow = 64
	// chunk is the number of departures that excessVector holds in registers.
	chunk = 32
)

// excess[k] is, over four vector lanes, the integral of max(occupancy − k, 0).
type excess [shallow][4]int64

// A census finds the time that a FIFO queue spends at each occupancy.
type census struct {
	// Times count from the frame's start, and those outside it are moved to its edges.
	arrivals, departures []int64
	levels               []int64 // all zero between calls
	excess               excess  // likewise
}

// take counts a frame, from the level at its start and the stays that began and ended in it.
func (c *census) take(m *queueMeter, begun, over []stay, level int, f *frame) {
	span, n := f.end-f.start, level+len(begun)
	if len(begun)+len(over) == 0 {
		m.hold(level, span)
		return
	}
	if n < chunk/2 || level >= shallow/2 {
		c.set(begun, over, f, 0, len(begun)+1, len(over)+1)
		c.sweep(m, c.arrivals, c.departures, level)
		return
	}
	n = (n/chunk + 1) * chunk
	c.set(begun, over, f, level, n+shallow, n)
	if !c.sumExcess(m, span) {
		c.sweep(m, c.arrivals[level:][:len(begun)+1], c.departures[:len(over)+1], level)
	}
}

// set fills the lists to the given lengths, with lead arrivals before the frame.
func (c *census) set(begun, over []stay, f *frame, lead, arrivals, departures int) {
	c.arrivals, c.departures = resize(c.arrivals, arrivals), resize(c.departures, departures)
	start, span := f.start, f.end-f.start
	clear(c.arrivals[:lead])
	times := c.arrivals[lead:][:len(begun)]
	for i := range begun {
		times[i] = begun[i].arrived - start
	}
	times = c.departures[:len(over)]
	for i := range over {
		times[i] = over[i].departed - start
	}
	for _, rest := range [...][]int64{c.arrivals[lead+len(begun):], c.departures[len(over):]} {
		for i := range rest {
			rest[i] = span
		}
	}
}

// sumExcess uses that packet i is still there, with k or more behind it, from
// arrival i+k to departure i. The time at level k is the second difference of the excess.
func (c *census) sumExcess(m *queueMeter, span int64) bool {
	if !excessVector(&c.excess, c.arrivals, c.departures) {
		c.excess = excess{}
		return false
	}
	total := func(k int) int64 { return c.excess[k][0] + c.excess[k][1] + c.excess[k][2] + c.excess[k][3] }
	for k, atLeast := 0, span; atLeast > 0; k++ {
		var above int64
		if k+1 < shallow {
			above = total(k) - total(k+1)
		}
		m.hold(k, atLeast-above)
		atLeast, c.excess[k] = above, [4]int64{}
	}
	return true
}

// sweep merges two rising lists of times, each closed by the frame's span, with
// no branch that depends on the times.
func (c *census) sweep(m *queueMeter, arrivals, departures []int64, level int) {
	// levels[first+i-j] is the time after i arrivals and j departures.
	c.levels = resize(c.levels, len(arrivals)+len(departures)-1)
	levels, first := c.levels, len(departures)-1
	var i, j int
	var last int64
	for range levels {
		now := min(arrivals[i], departures[j])
		levels[first+i-j] += now - last
		last = now
		arrives := int(uint64(arrivals[i]-departures[j]) >> 63)
		i, j = i+arrives, j+1-arrives
	}
	// The levels that took time lie round the first.
	for away, left := 0, last; left > 0; away++ {
		for _, i := range [...]int{first + away, first - away - 1} {
			if i >= 0 && i < len(levels) && levels[i] > 0 {
				m.hold(level+i-first, levels[i])
				left, levels[i] = left-levels[i], 0
			}
		}
	}
}
