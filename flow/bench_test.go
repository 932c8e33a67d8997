package flow

import (
	"math"
	"testing"
	"time"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/mesh"
)

// BenchmarkStep times a step of the cavity on one rank, after its start.
func BenchmarkStep(b *testing.B) {
	for _, c := range []struct {
		name, element string
		shape         mesh.Shape
		cells         int
		viscosity     float64
	}{
		{"Q1", equalOrder, mesh.Quadrilateral, 192, 1e-3},
		{"P2", taylorHood, mesh.Triangle, 48, 1e-3},
		{"Q1-3D", equalOrder, mesh.Hexahedron, 48, 1e-3},
		{"P2-3D", taylorHood, mesh.Tetrahedron, 16, 1e-2},
		{"Q2-3D", taylorHood, mesh.Hexahedron, 20, 1e-2},
		{"Q2-3D-upwind", taylorHood, mesh.Hexahedron, 20, 1e-4},
	} {
		b.Run(c.name, func(b *testing.B) {
			check(embedded.Run(1, func(ranks comm.Comm) error {
				s := exact{}.start(cavity(box(ranks, c.shape, c.cells), c.viscosity), Method{Element: c.element})
				dt, best := 0.5/s.Rate(), math.Inf(1)
				advance(s, dt, 20)
				for b.Loop() {
					began := time.Now()
					advance(s, dt, 1)
					best = min(best, float64(time.Since(began).Nanoseconds()))
				}
				b.ReportMetric(best/float64(len(s.Velocity.Values)+len(s.Pressure.Values)), "best-ns/unknown")
				return nil
			}))
		})
	}
}
