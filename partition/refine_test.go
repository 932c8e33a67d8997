package partition

import (
	"fmt"
	"math"
	"testing"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/mesh"
)

func refined(f *file, times int) func(comm.Comm) (*Mesh, error) {
	return func(c comm.Comm) (*Mesh, error) {
		m, err := f.read(c)
		for i := 0; i < times && err == nil; i++ {
			m, err = m.Refine()
		}
		return m, err
	}
}

func TestRefineEveryShape(t *testing.T) {
	for want, build := range map[string]func(comm.Comm) (*Mesh, error){
		"[hexahedron:8 prism:8 pyramid:6 tetrahedron:12], 0 curved, 45 vertices, measure 2.08333, [1:4] and 52, 1 regions": refined(allSolids(), 1),
		"[quadrilateral:25], 0 curved, 33 vertices, measure 6, [1:2] and 12, 1 regions":                                    refined(horseshoe(), 1),
		"[quadrilateral:32], 0 curved, 50 vertices, measure 2, [1:4 2:4] and 24, 2 regions":                                refined(slit([]int{1}, []int{2}), 2),
		"[triangle:32], 0 curved, 25 vertices, measure 1, [bottom:4 left:4 right:4 top:4] and 0, 1 regions": refined(
			fileOf(unitBox(mesh.Triangle, 1, 1).Piece(0, 1), 1, false, inPlace), 2),
	} {
		sameOnAllRankCounts(t, want, build)
	}
}

// Refining a box bent by a quadratic map must give the nodes of the finer box under that map.
func TestRefineFollowsCurves(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		for _, box := range []mesh.Box{
			unitBox(mesh.Triangle, 2, 2), unitBox(mesh.Quadrilateral, 2, 2), unitBox(mesh.Tetrahedron, 2, 2, 2), unitBox(mesh.Hexahedron, 2, 2, 2),
		} {
			m, err := refined(fileOf(box.Piece(0, 1), 2, false, bent), 2)(c)
			if err != nil {
				return err
			}
			for cell := range int32(m.Cells()) {
				for _, p := range m.AppendNodes(nil, cell, 2) {
					if y := 16 * (p[1] - p[0]*p[0]/2); math.Abs(y-math.Round(y)) > 1e-12 {
						return fmt.Errorf("a %v has a node at %v", box.Shape, p)
					}
				}
			}
		}
		return nil
	})
}

func TestTetrahedraKeepTheirQuality(t *testing.T) {
	commtest.Run(t, func(c comm.Comm) error {
		f := fileWith([]mesh.Point{{0, 0, 0}, {1, 0.1, 0}, {0.7, 0.9, 0.1}, {0.9, 0.2, 0.5}}...).add(mesh.Tetrahedron, 1, 2, 3, 4)
		var qualities [2]float64
		for i, times := range []int{1, 4} {
			m, err := refined(f, times)(c)
			if err != nil {
				return err
			}
			qualities[i] = m.Info().Quality.Min
		}
		if qualities[1] < qualities[0]-1e-12 {
			return fmt.Errorf("the least quality falls from %g to %g", qualities[0], qualities[1])
		}
		return nil
	})
}
