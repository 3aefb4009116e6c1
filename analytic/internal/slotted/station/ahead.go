package station

import (
	"github.com/sojourn/sojourn/analytic/internal/slotted/budget"
	"github.com/sojourn/sojourn/analytic/internal/slotted/traffic"
	"github.com/sojourn/sojourn/analytic/internal/vec"
)

// EachAhead calls visit for each of the n sources of p in turn, with the count
// that [Queue.Passage] needs for its packets. A slot's packets line up in the
// order of the sources, or are shuffled.
func EachAhead(b *budget.Budget, p *traffic.Phases, n int, shuffled bool, visit func(source int, ahead traffic.Count) error) error {
	later, own := traffic.Unseen, vec.Above
	if shuffled {
		later, own = traffic.Whole, Companions
	}
	after := make([]traffic.Count, n)
	after[n-1] = traffic.None()
	for i := n - 1; i > 0; i-- {
		var err error
		if after[i-1], err = after[i].Add(b, p.Count(i, later)); err != nil {
			return err
		}
	}
	before := traffic.None()
	for i := range n {
		ahead, err := before.Add(b, p.Count(i, own))
		if err != nil {
			return err
		}
		if ahead, err = ahead.Add(b, after[i]); err != nil {
			return err
		}
		for phase := 0; shuffled && phase < len(ahead); phase++ {
			Shuffle(ahead[phase])
		}
		if err := visit(i, ahead); err != nil {
			return err
		}
		if before, err = before.Add(b, p.Count(i, traffic.Whole)); err != nil {
			return err
		}
	}
	return nil
}

// Companions returns the rate of packets that have k others in their batch.
func Companions(batch []float64) []float64 {
	rates := make([]float64, len(batch)-1)
	for k := range rates {
		rates[k] = float64(k+1) * batch[k+1]
	}
	return rates
}

// Shuffle turns the law of a packet's companions into that of those ahead of
// it, when each of its places is as likely as any other.
func Shuffle(companions []float64) {
	sum := 0.0
	for k := len(companions) - 1; k >= 0; k-- {
		sum += companions[k] / float64(k+1)
		companions[k] = sum
	}
}
