// Package scenarios says what a network of queues is: its queues, the flows
// that cross them, and the laws of their traffic. It reads, validates and
// writes scenario files, and holds the built-in ones.
package scenarios

// A Scenario is a network and its traffic. The zero value of every optional
// field is its default.
type Scenario struct {
	Name        string
	Description string
	Clock       Clock
	Ties        Ties
	Lengths     Lengths
	// Seconds says that times are in seconds, lengths in bits and rates in
	// bits per second. A file sets it by giving any number a unit.
	Seconds bool
	Queues  []Queue
	Flows   []Flow
	// Nodes places the ends of links in drawings. It changes no result.
	Nodes []Node
	// Warnings says what was mended or looked doubtful when the scenario was
	// read. It is not written back.
	Warnings []string
}

// A Clock is the way time passes.
type Clock uint8

// The clocks.
const (
	// Slotted time: in each slot packets arrive, occupancy is read, and each
	// queue serves at most one packet, which reaches its next queue in the
	// next slot.
	Slotted Clock = iota
	// Continuous time: a packet's service takes its length over the queue's rate.
	Continuous
)

// Ties is the order of packets that reach a queue at the same instant.
type Ties uint8

// The tie rules.
const (
	Listed Ties = iota // the order of Scenario.Flows
	Random             // every order of the packets is equally likely
)

// Lengths says whether a packet keeps its length from queue to queue.
type Lengths uint8

// The rules for lengths.
const (
	Kept    Lengths = iota // drawn once, at the source
	Redrawn                // drawn again at each queue
)

// A Discipline picks the next packet to serve. None preempts, and each but
// LIFO is first-in first-out among equals.
type Discipline uint8

// The disciplines.
const (
	FIFO     Discipline = iota // first in, first out
	LIFO                       // last in, first out
	FTG                        // furthest to go: most hops left
	NTG                        // nearest to go: fewest hops left
	Priority                   // lowest Flow.Priority
)

// A Queue is a waiting line and its one server.
type Queue struct {
	Name       string
	Discipline Discipline
	// Buffer is the most packets held, counting the one in service. An arrival
	// that finds it full is lost. Zero means no limit.
	Buffer int

	// Rate is the length served per unit of continuous time. Zero means 1.
	Rate float64
	// Propagation is the continuous time from the end of service to the next
	// queue, or to delivery.
	Propagation float64
	// Service, if set, is the law of the service time, in place of length over Rate.
	Service Law

	// From and To name the nodes that a link joins, for drawings.
	From, To string
}

// A Flow is a stream of packets along a fixed path.
type Flow struct {
	Name     string
	Path     []string // names of queues, none twice
	Priority int      // lower goes first at a Priority queue

	// Batch gives the packets that arrive in each slot of the slotted clock.
	Batch Batch

	// Interarrival is the law of the gaps between packets on the continuous clock.
	Interarrival Law
	// Length is the law of packet lengths. Nil means 1.
	Length Law
	// Shaper, if set, holds packets back before they enter the network.
	Shaper *Shaper
	// Trace, if set, replaces Interarrival and Length.
	Trace *PacketTrace
}

// A Shaper is a token bucket that starts full. A packet enters the network
// when it can take a token; its time in the shaper is not part of its delay.
type Shaper struct {
	Rate  float64 // tokens per unit of time
	Burst float64 // size of the bucket, at least 1
}

// A Node is a named place on a map.
type Node struct {
	Name                string
	Longitude, Latitude float64
}
