package mpi

// abi holds what the two families of libraries do differently.
type abi struct {
	family     string
	handleSize int // in bytes

	world, noInfo             uintptr
	byte, double, int64       uintptr
	sum, min, max             uintptr
	inPlace, noStatus         uintptr
	anySource, sharedNodeType int
}

// What they agree on.
const (
	threadFunneled = 1
	longestVersion = 8192
)

var mpichABI = abi{
	family: "MPICH", handleSize: 4,
	world: 0x44000000, noInfo: 0x1c000000,
	byte: 0x4c00010d, double: 0x4c00080b, int64: 0x4c00083a,
	sum: 0x58000003, min: 0x58000002, max: 0x58000001,
	inPlace: ^uintptr(0), noStatus: 1,
	anySource: -2, sharedNodeType: 1,
}

// mpichNames are how the libraries with MPICH's interface introduce themselves.
var mpichNames = []string{"MPICH", "Intel(R) MPI", "MVAPICH"}

// openMPIABI returns Open MPI's interface, whose handles are the addresses of
// objects in the library.
func openMPIABI(symbol func(string) uintptr) abi {
	return abi{
		family: "Open MPI", handleSize: 8,
		world: symbol("ompi_mpi_comm_world"), noInfo: symbol("ompi_mpi_info_null"),
		byte: symbol("ompi_mpi_byte"), double: symbol("ompi_mpi_double"), int64: symbol("ompi_mpi_int64_t"),
		sum: symbol("ompi_mpi_op_sum"), min: symbol("ompi_mpi_op_min"), max: symbol("ompi_mpi_op_max"),
		inPlace: 1, noStatus: 0,
		anySource: -1, sharedNodeType: 0,
	}
}
