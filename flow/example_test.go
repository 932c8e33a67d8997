package flow_test

import (
	"fmt"
	"log"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/fem"
	"github.com/nsmpi/nsmpi/flow"
	"github.com/nsmpi/nsmpi/mesh"
	"github.com/nsmpi/nsmpi/partition"
)

// A sliding wall drags the fluid of a periodic channel along, until the profile
// is a straight line. Then the kinetic energy is 1/6, and the fluid pulls at the
// other wall with a force equal to the viscosity.
func Example() {
	// Under mpirun, mpi.Run(couette) does the same.
	if err := embedded.Run(2, couette); err != nil {
		log.Fatal(err)
	}
	// Output: kinetic energy 0.1667, force on the bottom 0.5000
}

// couette is what each rank does.
func couette(c comm.Comm) error {
	square, err := partition.FromBox(c, mesh.Box{Max: mesh.Point{1, 1}, Cells: []int{8, 8}, Shape: mesh.Quadrilateral})
	if err != nil {
		return err
	}
	if err := square.Pair("left", "right"); err != nil {
		return err
	}
	bottom, err := square.Boundary("bottom")
	if err != nil {
		return err
	}
	top, err := square.Boundary("top")
	if err != nil {
		return err
	}

	solver, err := flow.New(flow.Problem{
		Mesh:      square,
		Viscosity: 0.5,
		Conditions: []flow.Condition{
			{Name: "bottom", Kind: flow.Wall, Facets: bottom},
			{Name: "top", Kind: flow.Velocity, Facets: top, Velocity: []fem.Function{fem.Constant(1), fem.Constant(0)}},
		},
	}, flow.Method{Scheme: "bdf2", Tolerance: 1e-9})
	if err != nil {
		return err
	}
	onBottom := solver.NewForce(bottom)
	if err := solver.Start(); err != nil {
		return err
	}
	var report flow.Report
	for solver.Time < 4 {
		if report, err = solver.Step(0.05); err != nil {
			return err
		}
	}

	force := onBottom.Measure() // collective, so not just on the rank that prints
	if c.Rank() == 0 {
		fmt.Printf("kinetic energy %.4f, force on the bottom %.4f\n", report.KineticEnergy, force[0])
	}
	return nil
}
