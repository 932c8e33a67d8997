package result

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/store"
)

// Status says how a run ended.
type Status string

// The ways a run ends.
const (
	Finished    Status = "finished"
	Steady      Status = "steady"
	Diverged    Status = "diverged"
	Interrupted Status = "interrupted"
)

// Summary is the content of summary.json.
type Summary struct {
	Status        Status           `json:"status"`
	Message       string           `json:"message,omitempty"` // the reason for an early end
	Scheme        string           `json:"scheme"`
	Element       string           `json:"element"`
	Ranks         int              `json:"ranks"`
	Transport     string           `json:"transport"` // mpi or embedded
	SIMD          string           `json:"simd"`
	Cells         int64            `json:"cells"`
	Unknowns      int64            `json:"unknowns"`
	Imbalance     Number           `json:"imbalance"` // cells of the largest rank over the mean
	Steps         int              `json:"steps"`
	Time          Number           `json:"time"`
	KineticEnergy Number           `json:"kinetic_energy"`
	Iterations    Iterations       `json:"iterations"`
	Errors        *Errors          `json:"errors,omitempty"`
	Forces        map[string]Force `json:"forces,omitempty"`
	Vortices      []Vortex         `json:"vortices,omitzero"` // strongest first
	PerStep       Traffic          `json:"per_step"`
	Seconds       Seconds          `json:"seconds"`
	PeakMemory    Memory           `json:"peak_memory_bytes"`
}

// Iterations holds means per solve, and the count of nonlinear iterations.
type Iterations struct {
	Pressure  Number `json:"pressure"`
	Momentum  Number `json:"momentum"`
	Linear    Number `json:"linear"`
	Nonlinear int    `json:"nonlinear"`
}

// Errors holds the norms of the difference from an exact solution.
type Errors struct {
	VelocityL2 Number `json:"velocity_l2"`
	PressureL2 Number `json:"pressure_l2"`
}

// Vortex is an extremum of the stream function.
type Vortex struct {
	X         Number `json:"x"`
	Y         Number `json:"y"`
	Psi       Number `json:"psi"`
	Vorticity Number `json:"vorticity"`
}

// Traffic is the communication of the busiest rank.
type Traffic struct {
	Messages   Number `json:"messages"`
	Bytes      Number `json:"bytes"`
	Reductions Number `json:"reductions"`
}

// Seconds holds wall-clock times.
type Seconds struct {
	Setup  Number            `json:"setup"`
	Solve  Number            `json:"solve"`
	Output Number            `json:"output"`
	Total  Number            `json:"total"`
	Phases map[string]Number `json:"phases"`
}

// Memory holds peak resident bytes, over the processes.
type Memory struct {
	Max int64 `json:"max"`
	Sum int64 `json:"sum"`
}

// Number is a float64 that is null in JSON when it is not finite, and NaN when
// read from null.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// WriteSummary replaces the summary of the folder dir.
func WriteSummary(dir string, s Summary) error {
	if s.Seconds.Phases == nil {
		s.Seconds.Phases = map[string]Number{}
	}
	return store.ReplaceWith(filepath.Join(dir, SummaryFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(s)
	})
}

// ReadSummary reads the summary of the folder dir.
func ReadSummary(dir string) (Summary, error) {
	path := filepath.Join(dir, SummaryFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return Summary{}, fault.Input.Mark(err)
	}
	var s Summary
	if err := json.Unmarshal(text, &s); err != nil {
		return Summary{}, fault.Input.Errorf("%s is not the summary of a run: %w", path, err)
	}
	return s, nil
}
