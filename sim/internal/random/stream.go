// Package random gives the engines their random numbers: streams that depend
// on nothing but (seed, run, flow, purpose), and alias tables.
package random

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
)

// A Purpose tells apart the streams of one flow or queue. Each engine numbers its own.
type Purpose uint64

const lanes = 4

// state holds word w of lane l at [w][l], so that a word fills a vector register.
type state [4][lanes]uint64

// A Stream interleaves four xoshiro256++ generators (Blackman and Vigna,
// "Scrambled Linear Pseudorandom Number Generators"). Its output is the same
// on every processor, however calls to Fill and Uint64 cut it up.
// A *Stream is a [rand.Source].
type Stream struct {
	state state
	round [lanes]uint64
	left  int // words at the end of round that are yet to be given out
}

// New returns the stream of one flow (or queue) in one run.
func New(seed uint64, run, flow int, purpose Purpose) Stream {
	// The four numbers key a cipher, so that neighbours give unrelated states.
	var key [32]byte
	for i, word := range [...]uint64{seed, uint64(run), uint64(flow), uint64(purpose)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	var cipher rand.ChaCha8
	cipher.Seed(key)
	var s Stream
	for w := range s.state {
		for l := range lanes {
			s.state[w][l] = cipher.Uint64()
		}
	}
	return s
}

// Uint64 returns the next word. Fill is several times faster.
func (s *Stream) Uint64() uint64 {
	if s.left == 0 {
		fillRounds(&s.state, s.round[:])
		s.left = lanes
	}
	s.left--
	return s.round[lanes-1-s.left]
}

// Fill sets dst to the next len(dst) words.
func (s *Stream) Fill(dst []uint64) {
	for ; s.left > 0 && len(dst) > 0; dst = dst[1:] {
		dst[0] = s.Uint64()
	}
	whole := len(dst) &^ (lanes - 1)
	fillRounds(&s.state, dst[:whole])
	for i := whole; i < len(dst); i++ {
		dst[i] = s.Uint64()
	}
}

// fillRoundsPortable fills dst, whose length is a multiple of lanes.
func fillRoundsPortable(s *state, dst []uint64) {
	for l := range lanes {
		a, b, c, d := s[0][l], s[1][l], s[2][l], s[3][l]
		for i := l; i < len(dst); i += lanes {
			dst[i] = bits.RotateLeft64(a+d, 23) + a
			t := b << 17
			c ^= a
			d ^= b
			b ^= c
			a ^= d
			c ^= t
			d = bits.RotateLeft64(d, 45)
		}
		s[0][l], s[1][l], s[2][l], s[3][l] = a, b, c, d
	}
}
