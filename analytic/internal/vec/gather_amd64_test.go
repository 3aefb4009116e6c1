//go:build !purego

package vec

import "testing"

// Where there is AVX-512, the test of Gather would else leave most of the AVX2 kernel unrun.
func TestGatherEqualsPortableWithoutAVX512(t *testing.T) {
	defer func(had bool) { hasAVX512 = had }(hasAVX512)
	hasAVX512 = false
	TestGatherEqualsPortable(t)
}
