package krylov_test

import (
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/halo"
	"github.com/nsmpi/nsmpi/krylov"
	"github.com/nsmpi/nsmpi/mesh"
	"github.com/nsmpi/nsmpi/partition"
)

// This solves Poisson's equation -u_xx - u_yy = 1 on the unit square, with zero
// on the walls, by finite differences on four ranks and without a matrix. The
// exact solution peaks at 0.07367.
func Example() {
	const cells = 64
	err := embedded.Run(4, func(c comm.Comm) error {
		m, err := partition.FromBox(c, mesh.Box{Max: mesh.Point{1, 1}, Cells: []int{cells, cells}, Shape: mesh.Quadrilateral})
		if err != nil {
			return err
		}
		nodes := m.Nodes(1)
		owned, scatterer := nodes.Map.Owned(), halo.NewScatterer[float64](nodes.Map, 1)

		// Local vectors hold the owned nodes, and then the ghosts.
		inside := slices.Repeat([]float64{1}, nodes.Map.Len())
		for _, wall := range m.Exterior {
			inside[nodes.OfCell[nodes.Starts[wall.Cell]+wall.Side]] = 0
		}
		scatterer.Combine(inside, math.Min)

		u, sums := make([]float64, len(inside)), make([]float64, len(inside))
		laplacian := krylov.Func(func(y, x []float64) {
			copy(u, x)
			scatterer.Update(u)
			clear(sums)
			for corners := range slices.Chunk(nodes.OfCell, 4) {
				for k, i := range corners {
					// Each edge lies in two cells, which run along it in opposite senses.
					sums[i] += inside[i] * (u[i] - u[corners[(k+1)%4]]) * cells * cells
				}
			}
			scatterer.Accumulate(sums)
			copy(y, sums)
		})
		identity := krylov.Func(func(y, x []float64) { copy(y, x) })

		x := make([]float64, owned)
		result := krylov.NewCG(c, owned).Solve(laplacian, identity, x, inside[:owned], krylov.Settings{Tolerance: 1e-8})
		if peak := comm.Reduce(c, comm.Max, slices.Max(x)); c.Rank() == 0 {
			fmt.Printf("%d nodes, %v, peak %.4f\n", nodes.Map.Size(), result.Reason, peak)
		}
		return result.Err()
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: 4225 nodes, converged, peak 0.0737
}
