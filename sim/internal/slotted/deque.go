package slotted

// A deque is a line of packets in a ring whose length is a power of two.
type deque struct {
	ring        []packet
	front, size int
}

func (d *deque) at(i int) *packet { return &d.ring[(d.front+i)&(len(d.ring)-1)] }

func (d *deque) pushBack(pk packet) {
	if d.size == len(d.ring) {
		d.grow()
	}
	*d.at(d.size) = pk
	d.size++
}

func (d *deque) grow() {
	ring := make([]packet, max(2*d.size, 2))
	for i := range d.size {
		ring[i] = *d.at(i)
	}
	d.ring, d.front = ring, 0
}

func (d *deque) popFront() packet {
	pk := *d.at(0)
	d.front, d.size = (d.front+1)&(len(d.ring)-1), d.size-1
	return pk
}

func (d *deque) popBack() packet {
	d.size--
	return *d.at(d.size)
}
