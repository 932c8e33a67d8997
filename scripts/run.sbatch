#!/usr/bin/env bash
# A Slurm job that runs a case, and requeues itself at each time limit until the
# run is over. See docs/clusters.md.
#
#   sbatch --ntasks 256 --time 12:00:00 run.sbatch CASE.toml DIR [FLAG]...
#
# The flags go to "nsmpi run". NSMPI names the program, and NSMPI_LAUNCHER the
# launcher with its flags.
#
#SBATCH --job-name=nsmpi
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@300
set -u
if (($# < 2)); then
  echo "usage: sbatch [OPTION]... run.sbatch CASE.toml DIR [FLAG]..." >&2
  exit 2
fi
case_file=$1 folder=$2
shift 2
read -ra launcher <<<"${NSMPI_LAUNCHER:-srun}"

# summary KEY prints a value at the top level of summary.json, if there is one.
summary() {
  sed -n "s/^  \"$1\": \"\{0,1\}\([^\",]*\).*/\1/p" "$folder/summary.json" 2>/dev/null
}

# The shell runs a trap only between commands, so the run is in the background.
steps_before=$(summary steps)
warned=false
"${launcher[@]}" "${NSMPI:-nsmpi}" run "$case_file" -o "$folder" --restart --set checkpoint.enabled=true "$@" &
run=$!
trap 'warned=true; kill -USR1 "$run"' USR1
while :; do
  wait "$run"
  code=$?
  kill -0 "$run" 2>/dev/null || break # a signal ends a wait too
done
trap '' USR1

# A launcher's exit status is not to be trusted after a signal.
status=$(summary status) steps=$(summary steps)
if [[ $status != interrupted ]]; then
  $warned && [[ $status == finished || $status == steady ]] && exit 0
  exit "$code"
elif ! $warned && [[ $(summary message) != *time.wall_limit* ]]; then
  echo "not requeued: it was not the time limit that ended the run" >&2
elif ((steps <= ${steps_before:-0})); then
  echo "not requeued: this job took no step" >&2
else
  echo "requeueing job $SLURM_JOB_ID at step $steps"
  exec scontrol requeue "$SLURM_JOB_ID"
fi
exit $((code == 0 ? 4 : code))
