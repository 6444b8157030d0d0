#!/bin/bash
# A study as a job array, a task for each run. The arguments are those of `recon run`:
#   sbatch --array=1-85 slurm/study.sbatch jobs/legge2014/study.toml --out DIR
#SBATCH --job-name=recon
#SBATCH --ntasks=8
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

# Load modules or activate an environment here, or before you call sbatch.

# exec lets Recon get the warning of the time limit.
exec recon run --batch --only "${SLURM_ARRAY_TASK_ID:?give sbatch --array=1-N for N runs}" "$@"
