#!/usr/bin/env bash
# A Slurm job that measures how a case scales, up to all of the job's tasks. See
# docs/clusters.md.
#
#   sbatch --ntasks 256 --time 30 scale.sbatch CASE.toml [FLAG]...
#
# The flags go to "nsmpi scale". NSMPI names the program, NSMPI_LAUNCHER the
# launcher with its flags, and NSMPI_RANKS the ranks (default: 1,2,4 and so on).
#
#SBATCH --job-name=nsmpi-scale
#SBATCH --exclusive
set -eu
if (($# < 1)); then
  echo "usage: sbatch [OPTION]... scale.sbatch CASE.toml [FLAG]..." >&2
  exit 2
fi
tasks=${SLURM_NTASKS:?give sbatch --ntasks}
ranks=$tasks
for ((n = 1; n < tasks; n *= 2)); do
  ranks+=,$n
done
exec "${NSMPI:-nsmpi}" scale --ranks "${NSMPI_RANKS:-$ranks}" --cores "$tasks" --launcher "${NSMPI_LAUNCHER:-srun} -n {ranks}" "$@"
