package flow

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/mesh"
	"github.com/nsmpi/nsmpi/partition"
)

// Method says how a Problem is solved, in the words of the case file. The
// first word of each list is the default.
type Method struct {
	Scheme                string  // bdf2, rk3, cbs, galerkin, tgpc, characteristic, newton or picard
	Element               string  // taylor-hood or equal-order; the default suits the scheme and the cells
	Stabilization         string  // of convection: auto, none or supg
	PressureStabilization string  // of equal order: auto or projection
	Turbulence            string  // none, smagorinsky, wale or vreman
	TurbulenceConstant    float64 // by default the model's usual one
	Tolerance             float64 // of linear solves, or of a steady residual; by default 1e-6
	Linear                string  // auto, iterative or direct

	// Step, if not zero, is the step to expect, so that Start can build for it.
	Step float64
}

const (
	taylorHood = "taylor-hood"
	equalOrder = "equal-order"
)

// Steady reports whether the scheme solves for a steady state.
func (m Method) Steady() bool { return m.Scheme == "newton" || m.Scheme == "picard" }

// split reports whether the scheme is one of Liao et al.'s two explicit ones.
func (m Method) split() bool { return m.Scheme == "rk3" || m.Scheme == "cbs" }

// implicitConvection reports whether convection is in the scheme's matrix.
func (m Method) implicitConvection() bool {
	return m.Steady() || m.Scheme == "bdf2" || m.Scheme == "galerkin"
}

// Resolve returns the method with its defaults filled in for a mesh, or an
// error if its parts do not go together. Collective.
func (m Method) Resolve(on *partition.Mesh) (Method, error) {
	linearOnly := comm.Any(on.Comm, slices.ContainsFunc(on.Shapes, func(s mesh.Shape) bool { return !s.HasQuadratic() }))
	if m.Element == "" && (linearOnly || m.split() || m.PressureStabilization == "projection") {
		m.Element = equalOrder
	}
	for _, choice := range []struct {
		key   string
		word  *string
		words string
	}{
		{"method.scheme", &m.Scheme, "bdf2, rk3, cbs, galerkin, tgpc, characteristic, newton, picard"},
		{"method.element", &m.Element, taylorHood + ", " + equalOrder},
		{"method.stabilization", &m.Stabilization, "auto, none, supg"},
		{"method.pressure_stabilization", &m.PressureStabilization, "auto, projection"},
		{"method.turbulence", &m.Turbulence, "none, smagorinsky, wale, vreman"},
		{"solver.linear", &m.Linear, "auto, iterative, direct"},
	} {
		words := strings.Split(choice.words, ", ")
		if *choice.word = cmp.Or(*choice.word, words[0]); !slices.Contains(words, *choice.word) {
			return m, fault.Input.Errorf("%s is %q; choose one of %s", choice.key, *choice.word, choice.words)
		}
	}
	m.Tolerance = cmp.Or(m.Tolerance, 1e-6)
	m.TurbulenceConstant = cmp.Or(m.TurbulenceConstant, eddyModels[m.Turbulence].constant)

	const implicit = "bdf2, galerkin, newton or picard"
	switch {
	case linearOnly && m.Element == taylorHood:
		return m, fault.Input.Errorf("method.element: polygons and pyramids have no Taylor-Hood element; use equal-order")
	case m.PressureStabilization == "projection" && m.Element == taylorHood:
		return m, fault.Input.Errorf("method.pressure_stabilization: Taylor-Hood elements take none; use auto, or the element equal-order")
	case m.PressureStabilization == "projection" && m.split():
		return m, fault.Input.Errorf("method.pressure_stabilization: the split of %s stabilizes the pressure; use auto, or the scheme tgpc, characteristic, %s", m.Scheme, implicit)
	case m.Stabilization == "supg" && !m.implicitConvection():
		return m, fault.Input.Errorf("method.stabilization: %s runs as published, without SUPG; use auto or none, or the scheme %s", m.Scheme, implicit)
	case m.Turbulence != "none" && !m.implicitConvection():
		return m, fault.Input.Errorf("method.turbulence: %s takes no eddy viscosity; use none, or the scheme %s", m.Scheme, implicit)
	}
	return m, nil
}

// BytesPerUnknown forecasts the memory of a resolved method, roughly.
func (m Method) BytesPerUnknown(dim int) float64 {
	switch {
	case m.Steady() || m.Scheme == "galerkin" || m.Scheme == "characteristic":
		return float64(1500 * (dim - 1))
	case m.Element == taylorHood:
		return 600
	}
	return 500
}
