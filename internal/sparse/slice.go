package sparse

import (
	"math"
	"slices"

	"github.com/nsmpi/nsmpi/internal/simd"
)

// slicer lays a matrix out in slices.
type slicer struct {
	a       *CSR
	columns int32                   // those from here on are left out
	noise   [simd.SliceRows]float64 // and so are entries this small, by row
	bands   []int32                 // of the slice in hand: the column that each meets in its first row
	place   []int32                 // of a band in bands, from 1, by that column plus SliceRows
}

func (s *slicer) keeps(r int, column int32, value float64) bool {
	return column < s.columns && !(math.Abs(value) <= s.noise[r])
}

// survey returns the width of the slice that starts at a row, which is
// negative if the slice is better stored by bands.
func (s *slicer) survey(first int) int32 {
	for _, band := range s.bands {
		s.place[band+simd.SliceRows] = 0
	}
	s.bands = s.bands[:0]
	longest := int32(0)
	for r := range min(simd.SliceRows, s.a.Rows()-first) {
		columns, values := s.a.Row(first + r)
		largest, length := 0.0, int32(0)
		for _, v := range values {
			if v = math.Abs(v); v > largest {
				largest = v
			}
		}
		s.noise[r] = 1e-15 * largest // what is left of integrals that cancel
		for k, j := range columns {
			if !s.keeps(r, j, values[k]) {
				continue
			}
			length++
			if band := j - int32(r); s.place[band+simd.SliceRows] == 0 {
				s.bands = append(s.bands, band)
				s.place[band+simd.SliceRows] = int32(len(s.bands))
			}
		}
		longest = max(longest, length)
	}
	if n := int32(len(s.bands)); 0 < n && n <= 2*longest && slices.Min(s.bands) >= 0 && slices.Max(s.bands)+simd.SliceRows <= s.columns {
		return -n
	}
	return longest
}

// slice packs the first columns of a.
func slice[T simd.Float](a *CSR, columns int) simd.Sliced[T] {
	const height = simd.SliceRows
	s := slicer{a: a, columns: int32(columns), place: make([]int32, columns+height)}
	room := int(a.Starts[a.Rows()]-a.Starts[0]) * 9 / 8
	m := simd.Sliced[T]{Values: make([]T, 0, room)}
	for first := 0; first < a.Rows(); first += height {
		width := s.survey(first)
		size := height * int(max(width, -width))
		m.Widths = append(m.Widths, width)
		m.Values = append(m.Values, make([]T, size)...)
		values := m.Values[len(m.Values)-size:]
		var indices []int32
		if width < 0 {
			m.Indices = append(m.Indices, s.bands...)
		} else {
			m.Indices = append(m.Indices, make([]int32, size)...)
			indices = m.Indices[len(m.Indices)-size:]
		}
		for r := range min(height, a.Rows()-first) {
			rowColumns, rowValues := a.Row(first + r)
			at := r
			for k, j := range rowColumns {
				switch {
				case !s.keeps(r, j, rowValues[k]):
				case width < 0:
					values[int(s.place[int(j)-r+height]-1)*height+r] = T(rowValues[k])
				default:
					indices[at], values[at] = j, T(rowValues[k])
					at += height
				}
			}
		}
	}
	return m
}
