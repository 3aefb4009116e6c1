//go:build !amd64

package random

func fillRounds(s *state, dst []uint64) { fillRoundsPortable(s, dst) }
