package mpi

import (
	"os"
	"runtime"
	"slices"
	"strconv"
)

// launcher is what started this process.
type launcher struct {
	name       string // empty if nothing did
	rank, size int    // -1 where it does not say
	libraries  []string
}

// Launched reports whether mpirun, mpiexec or srun started this process. A
// batch script's own commands were not launched, and neither is the only task
// of an srun that offers no MPI, such as an interactive shell.
func Launched() bool { return findLauncher(os.Getenv).name != "" }

// First reports whether this process is the launcher's first, or alone. That
// is the one to print the error of [Run].
func First() bool { return findLauncher(os.Getenv).rank <= 0 }

func findLauncher(getenv func(string) string) launcher {
	number := func(name string) int {
		n, err := strconv.Atoi(getenv(name))
		if err != nil {
			return -1
		}
		return n
	}
	openMPI, mpich, plain := []string{"libmpi.so.40"}, []string{"libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12"}, []string{"libmpi.so"}
	if runtime.GOOS == "darwin" {
		openMPI, mpich, plain = homebrew("libmpi.40.dylib"), homebrew("libmpi.12.dylib"), homebrew("libmpi.dylib")
	}
	either := slices.Concat(openMPI, mpich, plain)

	// Slurm comes last: inside a job, mpirun starts its daemons with srun.
	tasks := number("SLURM_STEP_NUM_TASKS")
	switch {
	case number("OMPI_COMM_WORLD_SIZE") > 0:
		return launcher{"Open MPI's mpirun", number("OMPI_COMM_WORLD_RANK"), number("OMPI_COMM_WORLD_SIZE"), slices.Concat(openMPI, plain)}
	case number("PMI_SIZE") > 0:
		return launcher{"a PMI launcher (MPICH's mpiexec, or srun)", number("PMI_RANK"), number("PMI_SIZE"), slices.Concat(mpich, plain, openMPI)}
	case number("PMIX_RANK") >= 0:
		return launcher{"a PMIx launcher", number("PMIX_RANK"), tasks, either}
	case tasks > 1:
		return launcher{"Slurm's srun", number("SLURM_PROCID"), tasks, either}
	}
	return launcher{"", -1, -1, either}
}

// homebrew adds the folders that macOS does not search by itself.
func homebrew(name string) []string {
	return []string{name, "/opt/homebrew/lib/" + name, "/usr/local/lib/" + name}
}

// started reports whether MPI's idea of this process is the launcher's.
func (l launcher) started(size int) bool {
	if size == 1 && l.rank > 0 {
		return false
	}
	return l.size < 0 || l.size == size
}
