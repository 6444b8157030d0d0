#!/bin/bash
# A study as a job array, a task for each run. The arguments are those of `recon run`:
#   sbatch --array=1-85 slurm/study.sbatch jobs/legge2014/study.toml --out DIR
#SBATCH --job-name=recon
#SBATCH --ntasks=8
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

# SBATCH_* variables outrank the lines above; see docs/slurm.md.
# Load modules or activate an environment here. Doing so before you call sbatch works too,
# but where the site sets SBATCH_EXPORT=NONE, only with sbatch --export=ALL.

# exec lets Recon get the warning of the time limit.
exec recon run --batch --only "${SLURM_ARRAY_TASK_ID:?give sbatch --array=1-N for N runs}" "$@"
