package random

import "golang.org/x/sys/cpu"

func fillRounds(s *state, dst []uint64) {
	if cpu.X86.HasAVX2 {
		fillRoundsAVX2(s, dst)
		return
	}
	fillRoundsPortable(s, dst)
}

//go:noescape
func fillRoundsAVX2(s *state, dst []uint64)
