# shellcheck shell=bash
# What the job scripts share. Nothing here depends on the site: edit site.sh instead.

jobscripts=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# shellcheck source=site.sh
source "$jobscripts/site.sh"
set -u # only now: module systems read unset variables

say() { printf '%s: %s\n' "$(date '+%F %T')" "$*"; }

refuse() {
  printf '%s\n' "$*" >&2
  exit 2
}

# Looks for a program in the checkout, in the installation (we are PREFIX/share/ttdg/jobscripts), then on the PATH.
locate() {
  command -v "$jobscripts/../build/$1" || command -v "$jobscripts/../tools/$1" ||
    command -v "$jobscripts/../../../bin/$1" || echo "$1"
}
export TTDG=${TTDG:-$(locate ttdg)} TTDG_TOOLS=${TTDG_TOOLS:-$(locate ttdg-tools)}

# The last task of an array has the whole array's SLURM_JOB_ID, so a task goes by its index.
job=$SLURM_JOB_ID
[[ ${SLURM_ARRAY_TASK_ID:-} ]] && job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

about_job() { squeue --noheader --jobs "$job" --format "$1"; }

# Slurm prints [[days-]hours:]minutes:seconds. Fails for a job with no limit.
seconds_left() {
  [[ $(about_job %L) =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return
  local part=("${BASH_REMATCH[@]}")
  echo $((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
}

# summary FOLDER KEY: a number or a word of summary.json; nothing if there is none yet.
summary() {
  sed -n "/^ *\"$2\": /{s/^[^:]*: //; s/[\",]//g; p; q}" "$1/summary.json" 2>/dev/null
}

# Runs the solver on all tasks. It passes SIGUSR1 on, and outlives SIGTERM so that the checkpoint gets its time.
launch() {
  local launcher pid code
  read -ra launcher <<<"$MPIRUN"
  "${launcher[@]}" -n "${SLURM_NTASKS:-1}" "$TTDG" "$@" &
  pid=$!
  trap 'kill -USR1 $pid' USR1
  trap : TERM
  while wait $pid; code=$?; kill -0 $pid 2>/dev/null; do :; done # a signal ends the wait, not the run
  return $code
}

# run_to_end DECK FOLDER [OPTION...]: starts or continues a run, and requeues the job if time runs out first.
run_to_end() {
  local deck=$1 folder=$2 limit=() left before code
  shift 2
  if left=$(seconds_left) && [[ " ${*,,} " != *" -wall_limit "* ]]; then
    limit=(-wall_limit $((left * TTDG_TIME_PERCENT / 100 + 1)))
  fi
  before=$(summary "$folder" time)

  say "job $job, part $((${SLURM_RESTART_COUNT:-0} + 1)), runs in $folder"
  launch -options_file "$deck" -output_dir "$folder" -restart "${limit[@]}" "$@"
  code=$?

  # Launchers do not always pass the exit code on. A summary with the old time is the last part's, or
  # tells of a part that took no step: to requeue either would loop for ever.
  if ((code == 0)) && [[ $(summary "$folder" status) == finished ]]; then
    say "finished"
  elif [[ $(summary "$folder" status) != stopped || $(summary "$folder" time) == "$before" ]]; then
    say "the run failed or made no progress (exit code $code); not requeued"
    return $((code ? code : 1))
  elif [[ $(about_job %T) != RUNNING ]]; then
    say "stopped by Slurm at t = $(summary "$folder" time); the same sbatch command continues the run"
    return 75
  else
    say "stopped with a checkpoint at t = $(summary "$folder" time); requeueing"
    scontrol requeue "$job"
  fi
}
