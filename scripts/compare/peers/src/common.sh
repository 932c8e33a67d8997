# Sourced by each driver, whose second line is its usage. It checks the number of
# arguments, sets $src, and enters a scratch folder that is removed on exit.
set -euo pipefail

src=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")

read -ra usage < <(sed -n '2s/^# //p' "$0")
if (($# != ${#usage[@]} - 2)); then echo "${usage[*]}" >&2; exit 2; fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT
trap 'exit 143' TERM
cd "$scratch"

export LC_ALL=C OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export TMPDIR=$scratch XDG_CACHE_HOME=$scratch PYTHONDONTWRITEBYTECODE=1

# launch RANKS COMMAND... runs a command over shared memory. A single rank is left unbound.
launch() {
    local bind=()
    if (($1 == 1)); then bind=(--bind-to none); fi
    mpirun.openmpi --mca pml ob1 --mca btl self,vader "${bind[@]}" -n "$@" </dev/null
}
