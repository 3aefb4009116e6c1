package continuous

import (
	"math"

	"github.com/sojourn/sojourn/sim/internal/random"
)

const (
	oneBits      = 0x3ff0000000000000
	halfRootBits = 0x3fe6a09e667f3bcd // √½
)

// uniform turns the top 52 bits of a word into a number in (0, 1].
func uniform(word uint64) float64 { return 2 - math.Float64frombits(word>>12|oneBits) }

// exponential returns −ln uniform(word), to 12 digits. It has no branch and no
// table, and its conversions forbid fused operations, so that every processor
// gives the same bits.
func exponential(word uint64) float64 {
	// u = m / 2^k, with m between √½ and √2.
	u := math.Float64bits(uniform(word))
	k := (halfRootBits + 1<<52 - 1 - u) >> 52
	m := math.Float64frombits(u + k<<52)
	// ln m = 2 artanh s = s (2 + 2s²/3 + 2s⁴/5 + ...).
	s := (m - 1) / (m + 1)
	z := s * s
	zz := z * z
	low := 2 + float64(z*(2.0/3))
	middle := 2.0/5 + float64(z*(2.0/7))
	high := 2.0/9 + float64(z*(2.0/11)) + float64(zz*(2.0/13))
	sum := low + float64(zz*(middle+float64(zz*high)))
	return float64(float64(int64(k))*math.Ln2) - float64(s*sum)
}

// fillExponential draws from the exponential law, one word to a draw.
func fillExponential(s *random.Stream, dst []float64, mean float64) {
	words := fillWords(s, dst)
	for i := exponentialsVector(dst, mean); i < len(dst); i++ {
		dst[i] = mean * exponential(words[i])
	}
}
