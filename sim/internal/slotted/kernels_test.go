package slotted

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sojourn/sojourn/scenarios"
	"github.com/sojourn/sojourn/sim/internal/random"
)

func TestExpandIgnoresTheProcessor(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		traffic, _ := trafficCache{}.of(scenarios.Geometric{Ratio: rapid.Float64Range(0.05, 0.7).Draw(t, "ratio")})
		events, slot := traffic.states[0].events, rapid.Int64Range(-1, maxSlots).Draw(t, "slot")
		stream := random.New(rapid.Uint64().Draw(t, "seed"), 0, 0, 0)
		words := make([]uint64, rapid.IntRange(0, 100).Draw(t, "words"))
		stream.Fill(words)
		for i := 0; i < len(words); i += 5 {
			words[i] = events.Columns[words[i]>>events.Shift].Cut - words[i]&1 // either side of a cut
		}
		got, want := make([]int64, smallBatch*len(words)), make([]int64, smallBatch*len(words))
		used, packets, last := expand(got, words, events, slot)
		wantUsed, wantPackets, wantLast := expandPortable(want, words, events, slot)
		if used != wantUsed || last != wantLast || !slices.Equal(got[:packets], want[:wantPackets]) {
			t.Fatalf("%d words give %v up to %d, want %d, %v, %d", used, got[:packets], last, wantUsed, want[:wantPackets], wantLast)
		}
	})
}

func TestLindleyIgnoresTheProcessor(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		got := rapid.SliceOfN(rapid.SampledFrom([]int32{0, 0, 0, 0, 0, 0, 1, 1, 2, 5}), rapid.IntRange(0, 70).Draw(t, "least"), 70).Draw(t, "counts")
		want, backlog := slices.Clone(got), rapid.SampledFrom([]int32{0, 1, 9, 3e6}).Draw(t, "backlog")
		if left, wantLeft := lindley(got, backlog), lindleyPortable(want, backlog); left != wantLeft || !slices.Equal(got, want) {
			t.Fatalf("got %v and %d left, want %v and %d", got, left, want, wantLeft)
		}
	})
}
