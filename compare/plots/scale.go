package plots

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// A scale maps an axis onto [0, 1]. gonum/plot sees only that range, so no
// value can make its logarithmic scale panic.
type scale struct {
	log      bool
	from, to float64     // logarithms, if log
	ticks    []plot.Tick // at places in [0, 1]
}

const (
	largest   = 1e300 // so that differences stay finite
	farAway   = 100   // in lengths of the axis
	mostTicks = 8
	margin    = 0.03 // of the range, between the data and the frame
)

// newScale fits an axis to values, and to the ends of their intervals as far
// as that leaves the values most of the room.
func newScale(a Axis, values, ends []float64) scale {
	if n := len(a.Categories); n > 0 {
		s := scale{from: -0.5, to: float64(n) - 0.5}
		for i := 0; i < n; i += 1 + (n-1)/24 {
			s.tick(float64(i), a.Categories[i])
		}
		return s
	}
	s := scale{log: a.Log}
	if a.Min < a.Max && s.shows(a.Min) && s.shows(a.Max) {
		s.from, s.to = s.warp(a.Min), s.warp(a.Max)
		s.widen()
	} else {
		s.fit(s.warped(values), s.warped(ends))
	}
	if s.log {
		s.logTicks()
	} else {
		s.linearTicks(s.from, s.to, slices.IndexFunc(values, func(v float64) bool { return v != math.Trunc(v) }) < 0)
	}
	return s
}

func (s *scale) shows(v float64) bool { return math.Abs(v) <= largest && (v > 0 || !s.log) }

func (s *scale) warp(v float64) float64 {
	if s.log {
		return math.Log10(max(v, 0))
	}
	return v
}

func (s *scale) warped(values []float64) []float64 {
	var shown []float64
	for _, v := range values {
		if s.shows(v) {
			shown = append(shown, s.warp(v))
		}
	}
	return shown
}

// place returns where a value lies. It is finite for every value but NaN.
func (s *scale) place(v float64) float64 {
	return min(max((s.warp(v)-s.from)/(s.to-s.from), -farAway), farAway)
}

func (s *scale) fit(values, ends []float64) {
	if len(values) == 0 {
		s.from, s.to = 0, 1
		return
	}
	least, most := slices.Min(values), slices.Max(values)
	reach := (most - least) / 2
	if reach == 0 {
		reach = max(math.Abs(most), 1)
	}
	s.from, s.to = least, most
	for _, end := range ends {
		s.from, s.to = min(s.from, max(end, least-reach)), max(s.to, min(end, most+reach))
	}
	s.widen()
	pad := margin * (s.to - s.from)
	if !s.log && least >= 0 && s.from < s.to/6 {
		s.from = 0
	} else {
		s.from -= pad
	}
	s.to += pad
}

// widen gives a range that is too narrow to draw some room.
func (s *scale) widen() {
	if size := math.Abs(s.to); s.to-s.from <= max(1e-9*size, 1/largest) || s.log && s.to-s.from < 1e-9 {
		room := size / 2
		if s.log || size < 1/largest {
			room = 1
		}
		s.from, s.to = s.from-room, s.to+room
	}
}

func (s *scale) tick(v float64, label string) {
	if at := s.place(v); at > -1e-9 && at < 1+1e-9 {
		s.ticks = append(s.ticks, plot.Tick{Value: min(max(at, 0), 1), Label: label})
	}
}

// linearTicks marks multiples of 1, 2 or 5 times a power of ten.
func (s *scale) linearTicks(from, to float64, whole bool) {
	power := int(math.Floor(math.Log10((to - from) / mostTicks)))
	step := math.Pow10(power)
	for _, times := range []float64{2, 2.5, 2} {
		if (to-from)/step > mostTicks {
			step *= times
		}
	}
	if whole && to-from > 1.5 {
		step = max(step, 1)
	}
	first := math.Ceil(from/step - 1e-9)
	for i := range mostTicks + 2 {
		v := (first + float64(i)) * step
		s.tick(v, number(v))
	}
}

func (s *scale) logTicks() {
	decades := s.to - s.from
	if decades < 0.8 {
		s.linearTicks(math.Pow(10, s.from), math.Pow(10, s.to), false)
		return
	}
	every := int(math.Ceil(decades / 10))
	plain := s.from > -3.5 && s.to < 4.5
	for power := int(math.Floor(s.from)); float64(power) <= s.to+1e-9; power++ {
		decade := math.Pow10(power)
		switch {
		case power%every != 0:
		case plain || power == 0 || decades < 2:
			s.tick(decade, number(decade))
		default:
			s.tick(decade, "10"+raise+minus(strconv.Itoa(power)))
		}
		for digit := 2.0; digit < 10 && decades <= 10; digit++ {
			label := ""
			if decades < 2 && (digit == 2 || digit == 5) {
				label = number(digit * decade)
			}
			s.tick(digit*decade, label)
		}
	}
}

// number writes a tick's value without the noise of rounding.
func number(v float64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 11, 64), "e")
	power, _ := strconv.Atoi(exponent)
	if power < -4 || power > 5 {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
		return minus(mantissa + "×10" + raise + strconv.Itoa(power))
	}
	return minus(strconv.FormatFloat(v+0, 'g', 12, 64))
}

func minus(s string) string { return strings.ReplaceAll(s, "-", "−") }
