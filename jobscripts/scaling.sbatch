#!/bin/bash
# A strong-scaling study within one allocation: the deck on 1, 2, 4 ... processes, up to all the job's tasks.
#
#   sbatch --ntasks 64 --exclusive scaling.sbatch DECK FOLDER [ARGUMENT...] [-- OPTION...]
#
# The arguments are those of `ttdg-tools scaling`, such as --processes 16 32 64, or --weak.
#
#SBATCH --job-name ttdg-scaling
#SBATCH --output ttdg-scaling-%j.out
#SBATCH --no-requeue

# Slurm runs a copy of this file, so ask it for the command that named the original.
submitted=$(squeue --noheader --jobs "${SLURM_JOB_ID:?submit this with sbatch}" --format %o)
# shellcheck source=common.sh
source "$(dirname "${submitted%%.sbatch*}")/common.sh" || exit 2

[[ $# -ge 2 && $2 != -* ]] || refuse "usage: sbatch scaling.sbatch DECK FOLDER [ARGUMENT...] [-- OPTION...]"
exec "$TTDG_TOOLS" scaling "$1" --output "$2" "${@:3}"
