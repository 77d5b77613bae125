#!/bin/bash
# A sweep of one option, as a job array: task N takes the Nth value, and requeues itself like a production run.
#
#   sbatch --array 1-3 --ntasks 8 sweep.sbatch DECK FOLDER -let_k 0.3 0.4 0.5 [-- OPTION...]
#
# The runs go to FOLDER/1_let_k=0.3 and so on.
#
#SBATCH --job-name ttdg-sweep
#SBATCH --output ttdg-sweep-%A_%a.out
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

[[ $# -ge 4 && $3 == -* ]] ||
  refuse "usage: sbatch --array 1-N sweep.sbatch DECK FOLDER -OPTION VALUE... [-- OPTION...]"
deck=$1 folder=$2 option=$3 values=()
shift 3
while (($#)) && [[ $1 != -- ]]; do
  values+=("$1")
  shift
done

task=${SLURM_ARRAY_TASK_ID:-0} count=${#values[@]}
((1 <= task && task <= count)) || refuse "There are $count values: submit with --array 1-$count."
((SLURM_ARRAY_TASK_COUNT == count)) || say "this array has $SLURM_ARRAY_TASK_COUNT tasks for $count values"

value=${values[task - 1]}
name=${task}_${option#-}=$value
name=${name//[^A-Za-z0-9=.,+-]/_}
run_to_end "$deck" "$folder/${name:0:60}" "$option" "$value" "${@:2}"
