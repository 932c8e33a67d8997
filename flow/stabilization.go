package flow

import (
	"math"

	"github.com/nsmpi/nsmpi/fem"
)

// The automatic stabilization fades in between these cell Péclet numbers,
// |u| h / (2 nu) with h the node spacing along the flow. Below them the
// Galerkin method needs none, and is more accurate and quicker without.
const pecletOnset, pecletFull = 12, 24

// upwinding returns how much of the stabilization a cell gets.
func (m *momentum) upwinding(peclet float64) float64 {
	switch {
	case m.method.Stabilization == "supg":
		return 1
	case m.method.Stabilization == "none" || !m.method.implicitConvection():
		return 0
	}
	return min(1, max(0, (peclet-pecletOnset)/(pecletFull-pecletOnset)))
}

// cellWind describes the mean wind in a cell.
type cellWind struct {
	speed, rate float64 // in length and in node spacings per time
	peclet      float64
}

func (m *momentum) cellWind(g *fem.Tensor, mean *fem.Vector, lane int) (w cellWind) {
	for c, u := range mean {
		for d, v := range mean {
			if u != nil && v != nil {
				w.rate += u[lane] * g[c][d][lane] * v[lane]
			}
		}
		if u != nil {
			w.speed += u[lane] * u[lane]
		}
	}
	if w.rate > 0 {
		w.rate = math.Sqrt(w.rate)
		w.speed, w.peclet = math.Sqrt(w.speed), w.speed/(2*m.viscosity*w.rate)
	}
	return w
}

func means(b *fem.Batch, u fem.Vector) fem.Vector {
	return fem.Vector{b.Mean(u[0]), b.Mean(u[1]), b.Mean(u[2])}
}

// needsUpwinding reports whether some cell is past the onset. Collective.
func (m *momentum) needsUpwinding() bool {
	if m.wind == nil || m.upwinding(math.Inf(1)) == 0 {
		return false
	}
	// The last velocity's nodal Péclet numbers cost nothing, and mostly settle it.
	const margin = 1.25
	if margin*m.monitor.reach/(2*m.viscosity) < pecletOnset {
		return false
	}
	reached := 0.0
	m.Cells.Each(func(b *fem.Batch) {
		mean := means(b, b.Values(m.wind))
		for lane := range b.Cells {
			reached = max(reached, m.cellWind(b.Metric(), &mean, lane).peclet)
		}
	})
	return m.largest(reached) > pecletOnset
}

// linearize works out the terms of the form from its wind.
func (m *momentum) linearize() {
	if m.terms = m.terms[:cap(m.terms)]; m.terms == nil {
		m.terms = make([]terms, len(m.Cells.Batches))
	}
	m.Cells.Each(func(b *fem.Batch) {
		var t terms
		var gradient fem.Tensor
		if m.wind != nil {
			t.wind, gradient = b.Gradients(m.wind)
			t.eddy = m.eddyViscosity(b, &gradient)
		}
		if m.newton {
			t.windGradient = gradient
		}
		m.stabilize(b, &t, &gradient)
		m.terms[b.Index].store(&t)
	})
}

// stabilize sets the weights of SUPG and PSPG (Shakib's), and of grad-div.
func (m *momentum) stabilize(b *fem.Batch, t *terms, gradient *fem.Tensor) {
	g, mean := b.Metric(), means(b, t.wind)
	share, tau, gamma := b.Uniform(0), b.Uniform(0), b.Uniform(0)
	active := false
	for lane := range b.Cells {
		w := m.cellWind(g, &mean, lane)
		trace, square := 0.0, 0.0
		for c := range b.Dim {
			trace += g[c][c][lane]
			for d := range b.Dim {
				square += g[c][d][lane] * g[c][d][lane]
			}
		}
		tau[lane] = 1 / math.Sqrt(4*m.rate*m.rate+4*w.rate*w.rate+144*m.viscosity*m.viscosity*square)
		if m.wind != nil {
			size := float64(m.Velocity.Space.Order) * math.Sqrt(float64(b.Dim)/trace)
			share[lane], gamma[lane] = m.upwinding(w.peclet), w.speed*size/2*min(1, w.peclet/3)
			active = active || share[lane] > 0
		}
	}
	if m.coupled && m.equalOrder() && m.method.PressureStabilization == "auto" {
		t.pressure = tau
	}
	if active {
		t.streamline, t.gradDiv = b.Mul(share, tau), b.Mul(share, gamma)
		t.reaction = b.Mul(b.Scale(0.5, share), b.Trace(gradient))
		for c := range b.Dim {
			t.diffusion[c] = b.Scale(m.viscosity, b.Laplacian(m.Velocity.Space, gradient[c]))
		}
	}
}

// store copies terms that a batch has lent.
func (t *terms) store(from *terms) {
	keep := func(dst *fem.Scalar, src fem.Scalar) {
		if *dst = append((*dst)[:0], src...); src == nil {
			*dst = nil
		}
	}
	for c := range t.wind {
		keep(&t.wind[c], from.wind[c])
		keep(&t.diffusion[c], from.diffusion[c])
		for d := range t.wind {
			keep(&t.windGradient[c][d], from.windGradient[c][d])
		}
	}
	keep(&t.reaction, from.reaction)
	keep(&t.eddy, from.eddy)
	keep(&t.streamline, from.streamline)
	keep(&t.pressure, from.pressure)
	keep(&t.gradDiv, from.gradDiv)
}
