package simd

// PanelLanes is how far the panel kernels may read past the end of a row.
const PanelLanes = 8

// Panel is a few consecutive rows of a sparse triangular factor, which have
// their entries in the same columns. The assembly knows its layout, and checks
// nothing: Values and Diagonal must be followed by PanelLanes finite numbers,
// and Indices by spare indices up to a multiple of PanelLanes.
type Panel struct {
	First, Height int       // the rows
	Indices       []int32   // the columns
	Values        []float64 // by rows
	Diagonal      []float64 // Height by Height; only for SpreadPanels
}

// SpreadPanels takes each panel in turn, adds the transpose of Values times
// the panel's rows of x to x, and sets its rows of y to the transpose of
// Diagonal times those of x. It spoils x at the spare indices, and the
// PanelLanes entries of y after each panel. work is as long as the most
// indices, with the spare ones.
func SpreadPanels(panels []Panel, x, y, work []float64) {
	switch {
	case len(panels) == 0:
	case level == avx512:
		spreadPanelsAVX512(&panels[0], len(panels), &x[0], &y[0], &work[0])
	case level == avx2:
		spreadPanelsAVX2(&panels[0], len(panels), &x[0], &y[0], &work[0])
	default:
		spreadPanelsGo(panels, x, y, work)
	}
}

func spreadPanelsGo(panels []Panel, x, y, work []float64) {
	for i := range panels {
		p := &panels[i]
		k, m := p.Height, len(p.Indices)
		matMulGo(1, k, k, x[p.First:], k, p.Diagonal, k, y[p.First:], k, false)
		matMulGo(1, m, k, x[p.First:], k, p.Values, m, work, m, false)
		for j, sum := range work[:m] {
			x[p.Indices[j]] += sum
		}
	}
}

// CollectPanels takes the panels from last to first, and adds Values times y
// to the panel's rows of y. y must be zero at the spare indices; work is as
// for SpreadPanels.
func CollectPanels(panels []Panel, y, work []float64) {
	switch {
	case len(panels) == 0:
	case level == avx512:
		collectPanelsAVX512(&panels[len(panels)-1], len(panels), &y[0], &work[0])
	case level == avx2:
		collectPanelsAVX2(&panels[len(panels)-1], len(panels), &y[0], &work[0])
	default:
		collectPanelsGo(panels, y, work)
	}
}

func collectPanelsGo(panels []Panel, y, work []float64) {
	for i := len(panels) - 1; i >= 0; i-- {
		p := &panels[i]
		known, rows, values := work[:len(p.Indices)], y[p.First:][:p.Height], p.Values
		for j, index := range p.Indices {
			known[j] = y[index]
		}
		m := len(known)
		for ; len(rows) >= 3; rows, values = rows[3:], values[3*m:] {
			a, b, c := values[:m], values[m:][:m], values[2*m:][:m]
			s0, s1, s2 := rows[0], rows[1], rows[2]
			for j, v := range known {
				s0 += a[j] * v
				s1 += b[j] * v
				s2 += c[j] * v
			}
			rows[0], rows[1], rows[2] = s0, s1, s2
		}
		for r := range rows {
			rows[r] += dotGo(known, values[r*m:])
		}
	}
}
