package simulation

import (
	"math"

	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/internal/geometry"
	"github.com/nsmpi/nsmpi/internal/result"
	"github.com/nsmpi/nsmpi/mesh"
)

// pointsAtOnce bounds the memory that sampling takes on each rank.
const pointsAtOnce = 4096

// locate finds points in the mesh. Collective.
func (m *model) locate(points []mesh.Point) *fem.Probes {
	if m.locator == nil {
		m.locator = fem.NewLocator(m.solver.Velocity.Space)
	}
	probes := m.locator.Probes(points)
	// The locator allows for curved walls, which a box has not.
	if box := m.spec.Mesh.Box; box != nil {
		for i, p := range points {
			for k := range box.Dim() {
				const rounding = 1e-9
				if s := (p[k]/m.spec.Mesh.Scale - box.Min[k]) / (box.Max[k] - box.Min[k]); s < -rounding || s > 1+rounding {
					probes.Owners[i] = -1
				}
			}
		}
	}
	return probes
}

// sampler evaluates fields at many points, for rank 0.
type sampler struct {
	parts []*fem.Probes
	count int
}

// newSampler locates a number of points. Collective.
func (m *model) newSampler(count int, point func(i int) mesh.Point) *sampler {
	s := &sampler{count: count}
	points := make([]mesh.Point, 0, min(count, pointsAtOnce))
	for i := range count {
		if points = append(points, point(i)); len(points) == pointsAtOnce || i == count-1 {
			part := m.locate(points)
			if m.comm.Rank() != 0 {
				part.Owners = nil
			}
			s.parts, points = append(s.parts, part), points[:0]
		}
	}
	return s
}

// each calls visit on rank 0 for the points inside the mesh, with the rank that
// holds each and the components of the fields there. Collective.
func (s *sampler) each(visit func(i, rank int, values []float64), fields ...*fem.Field) {
	width := 0
	for _, f := range fields {
		width += f.Width
	}
	values := make([]float64, width*min(s.count, pointsAtOnce))
	for k, part := range s.parts {
		first := k * pointsAtOnce
		part.Sample(values[:width*min(s.count-first, pointsAtOnce)], fields...)
		for i, rank := range part.Owners {
			if rank >= 0 {
				visit(first+i, rank, values[i*width:][:width])
			}
		}
	}
}

// sampleLine returns, on rank 0, the flow at evenly spaced points, and NaN
// outside the mesh. Collective.
func (m *model) sampleLine(from, to mesh.Point, count int) (rows [][]float64) {
	dim := m.mesh.Dim
	point := func(i int) mesh.Point {
		if i == count-1 {
			return to
		}
		return geometry.Add(from, float64(i)/float64(count-1), geometry.Add(to, -1, from))
	}
	for i := 0; i < count && m.comm.Rank() == 0; i++ {
		p := point(i)
		row := append(make([]float64, 0, 2*dim+1), p[:dim]...)
		for range dim + 1 {
			row = append(row, math.NaN())
		}
		rows = append(rows, row)
	}
	m.newSampler(count, point).each(func(i, _ int, values []float64) {
		copy(rows[i][dim:], values)
		rows[i][2*dim] *= m.spec.Fluid.Density
	}, m.solver.Velocity, m.solver.Pressure)
	return rows
}

// canvas is the points from which the report's pictures are drawn.
type canvas struct {
	grid result.Grid
	*sampler
}

// newCanvas lays a grid over the mesh. Collective.
func (m *model) newCanvas() *canvas {
	low, high := extent(m.mesh)
	grid := result.NewGrid(m.mesh.Dim, low, high)
	// A box has no outline to resolve, and a cell only so much to show.
	const pointsPerCell = 256
	if shrink := math.Sqrt(pointsPerCell * float64(m.cells) / float64(grid.Len())); m.spec.Mesh.Box != nil && shrink < 1 {
		for k, size := range grid.Size {
			grid.Size[k] = min(size, max(8, int(shrink*float64(size))))
		}
	}
	return &canvas{grid, m.newSampler(grid.Len(), grid.Point)}
}

// paint returns, on rank 0, the flow on a canvas. Collective.
func (m *model) paint(c *canvas, vorticity *fem.Field) (raster *result.Raster) {
	if m.comm.Rank() == 0 {
		raster = result.NewRaster(c.grid, m.solver.Steps, m.solver.Time)
	}
	dim := m.mesh.Dim
	c.each(func(i, rank int, values []float64) {
		s := result.Sample{Pressure: values[dim] * m.spec.Fluid.Density, Vorticity: [3]float64(values[dim+1:]), Rank: rank}
		copy(s.Velocity[:], values[:dim])
		raster.Set(i, s)
	}, m.solver.Velocity, m.solver.Pressure, vorticity)
	return raster
}
