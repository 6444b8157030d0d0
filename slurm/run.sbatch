#!/bin/bash
# One run, requeued until it finishes. The arguments are those of `recon run`:
#   sbatch --nodes=2 --ntasks=32 slurm/run.sbatch JOB --out RUN.h5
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
exec recon run --batch "$@"
