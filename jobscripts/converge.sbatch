#!/bin/bash
# A convergence study, each of whose runs takes all the job's tasks. It requeues itself until the study is done.
#
#   sbatch --ntasks 16 --time 4:00:00 converge.sbatch DECK FOLDER [ARGUMENT...] [-- OPTION...]
#
# The arguments are those of `ttdg-tools converge`, such as --coarser, or --to 0.01 --budget 36000.
#
#SBATCH --job-name ttdg-converge
#SBATCH --output ttdg-converge-%j.out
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

[[ $# -ge 2 && $2 != -* ]] || refuse "usage: sbatch converge.sbatch DECK FOLDER [ARGUMENT...] [-- OPTION...]"
progress() { cat "$1"/*/summary.json 2>/dev/null | grep '^  "time"' | cksum; }

before=$(progress "$2") seconds=$(wall_limit)
trap 'terminated=1' TERM
"$TTDG_TOOLS" converge "$1" --output "$2" --processes "${SLURM_NTASKS:-1}" ${seconds:+--wall-limit "$seconds"} "${@:3}"
code=$?
((code == 75)) || exit $code
if [[ $(progress "$2") == "$before" ]]; then
  say "the study made no progress; not requeued"
  exit 1
fi
still_running && say "requeueing" && patiently scontrol requeue "$job" && exit
say "the same sbatch command continues the study"
exit 75
