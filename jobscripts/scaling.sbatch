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

# Slurm runs a copy of this file, so ask it for the command that named the original. A busy one may not answer.
: "${SLURM_JOB_ID:?submit this with sbatch}"
for pause in 0 2 5 10 20 30 60 120 240 480; do
  sleep $pause
  submitted=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %o) && [[ $submitted ]] && break
  submitted=
done
: "${submitted:?squeue gives no answer, so the job cannot find common.sh: submit it again}"
# shellcheck source=common.sh
source "$(dirname "${submitted%%.sbatch*}")/common.sh" || exit 2

[[ $# -ge 2 && $2 != -* ]] || refuse "usage: sbatch scaling.sbatch DECK FOLDER [ARGUMENT...] [-- OPTION...]"
exec "$TTDG_TOOLS" scaling "$1" --output "$2" "${@:3}"
