package simd

import (
	"math/rand/v2"
	"testing"
)

func TestPanelKernelsMatchTheirTwins(t *testing.T) {
	twins(t, 1e-11, func(r *rand.Rand) []float64 {
		var panels []Panel
		n := 0
		for range r.IntN(8) {
			panels = append(panels, Panel{First: n, Height: 1 + r.IntN(20)})
			n += panels[len(panels)-1].Height
		}
		values := func(count int) []float64 {
			v := random[float64](r, count+PanelLanes)
			combineGo(v, 0, []float64{0.1}, [][]float64{v})
			return v[:count]
		}
		for i := range panels {
			p := &panels[i]
			for j := p.First + p.Height; j < n; j += 1 + r.IntN(4) {
				p.Indices = append(p.Indices, int32(j))
			}
			m := len(p.Indices)
			for lane := range PanelLanes {
				p.Indices = append(p.Indices, int32(n+PanelLanes+lane))
			}
			p.Indices, p.Values, p.Diagonal = p.Indices[:m], values(m*p.Height), values(p.Height*p.Height)
		}
		x, y, work := random[float64](r, n+2*PanelLanes), make([]float64, n+2*PanelLanes), make([]float64, n+PanelLanes)
		SpreadPanels(panels, x, y, work)
		CollectPanels(panels, y, work)
		return append(x[:n], y[:n]...)
	})
}
