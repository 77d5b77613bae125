#!/bin/bash
# A run of any length: it checkpoints before each time limit and requeues itself until it has finished.
#
#   sbatch --ntasks 64 --time 24:00:00 production.sbatch DECK FOLDER [OPTION...]
#
#SBATCH --job-name ttdg
#SBATCH --output ttdg-%j.out
#SBATCH --open-mode append
#SBATCH --requeue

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

[[ $# -ge 2 && $2 != -* ]] || refuse "usage: sbatch production.sbatch DECK FOLDER [OPTION...]"
run_to_end "$@"
