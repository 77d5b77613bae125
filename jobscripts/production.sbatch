#!/bin/bash
# A run of any length: it checkpoints before each time limit and requeues itself until it has finished.
#
#   sbatch --ntasks 64 --time 24:00:00 production.sbatch DECK FOLDER [OPTION...]
#
#SBATCH --job-name ttdg
#SBATCH --output ttdg-%j.out
#SBATCH --open-mode append
#SBATCH --requeue

# Slurm runs a copy of this file, so ask it for the command that named the original.
submitted=$(squeue --noheader --jobs "${SLURM_JOB_ID:?submit this with sbatch}" --format %o)
# shellcheck source=common.sh
source "$(dirname "${submitted%%.sbatch*}")/common.sh" || exit 2

[[ $# -ge 2 && $2 != -* ]] || refuse "usage: sbatch production.sbatch DECK FOLDER [OPTION...]"
run_to_end "$@"
