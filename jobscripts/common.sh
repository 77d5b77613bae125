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

# OpenBLAS starts a thread a core as it is loaded, before the solver can tell it not to.
[[ ${OPENBLAS_NUM_THREADS:-}${GOTO_NUM_THREADS:-}${OMP_NUM_THREADS:-} ]] || export OPENBLAS_NUM_THREADS=1

# Set once Slurm has told the job to end: by scancel, preemption, the time limit or a requeue.
terminated=

# Runs a command of Slurm's until it succeeds, for about a minute: a busy controller times out now and then.
patiently() {
  local pause
  for pause in 1 2 4 8 15 30; do
    "$@" && return
    [[ $terminated ]] && return 1
    sleep $pause
  done
  "$@"
}

# about_job FORMAT: prints a field, or nothing if Slurm says that it has no such job. Fails if it does not answer,
# or answers with nothing, as a busy one can.
about_job() {
  local reply
  if reply=$(squeue --noheader --jobs "$job" --format "=$1" 2>&1); then
    sed -n 's/^=//p' <<<"$reply" | grep . # without any warnings
  elif [[ $reply != *"Invalid job id"* ]]; then
    say "$reply" >&2
    return 1
  fi
}

# The seconds that the run may take; nothing for a job with no limit.
wall_limit() {
  local left seconds
  left=$(patiently about_job %L)
  if [[ $left =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then # [[days-]hours:]minutes:seconds
    local part=("${BASH_REMATCH[@]}")
    seconds=$((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
  elif [[ $left == UNLIMITED || $left == NOT_SET ]]; then
    return
  elif [[ ${SLURM_JOB_END_TIME:-} ]]; then # not every release of Slurm sets it
    seconds=$((SLURM_JOB_END_TIME - $(date +%s)))
  else # without a limit the run would be killed, and the chain of jobs would end
    say "squeue does not tell how much time is left, so this part stops within 15 minutes" >&2
    seconds=900
  fi
  echo $(((seconds > 0 ? seconds : 0) * TTDG_TIME_PERCENT / 100 + 1))
}

# A job that was cancelled must not requeue itself. If Slurm does not answer, its signal has to tell. A running job
# shows the other states here for a moment, such as SIGNALING while it is sent SIGUSR1.
still_running() {
  local state
  if state=$(patiently about_job %T); then
    [[ $state == RUNNING || ($state =~ ^(SIGNALING|RESIZING|CONFIGURING|SUSPENDED|STOPPED)$ && ! $terminated) ]]
  else
    [[ ! $terminated ]]
  fi
}

# summary FOLDER KEY: a number or a word of summary.json; nothing if there is none yet.
summary() {
  sed -n "/^ *\"$2\": /{s/^[^:]*: //; s/[\",]//g; p; q}" "$1/summary.json" 2>/dev/null
}

# Runs the solver on all tasks. It passes SIGUSR1 on, and outlives SIGTERM so that the checkpoint gets its time.
launch() {
  local launcher scratch pid code
  read -ra launcher <<<"$MPIRUN"
  # Open MPI's jobs race to create and remove their folder in a shared TMPDIR.
  scratch=$(mktemp -d -t ttdg-XXXXXXXX 2>/dev/null || mktemp -d /tmp/ttdg-XXXXXXXX) || return
  TMPDIR=$scratch "${launcher[@]}" -n "${SLURM_NTASKS:-1}" "$TTDG" "$@" &
  pid=$!
  trap 'kill -USR1 $pid' USR1
  trap 'terminated=1' TERM
  while wait $pid; code=$?; kill -0 $pid 2>/dev/null; do :; done # a signal ends the wait, not the run
  trap : USR1
  rm -rf "$scratch"
  return $code
}

# run_to_end DECK FOLDER [OPTION...]: starts or continues a run, and requeues the job if time runs out first.
run_to_end() {
  local deck=$1 folder=$2 limit=() seconds='' before code
  shift 2
  [[ " ${*,,} " == *" -wall_limit "* ]] || seconds=$(wall_limit)
  [[ $seconds ]] && limit=(-wall_limit "$seconds")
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
  elif ! still_running; then
    say "stopped by Slurm at t = $(summary "$folder" time); the same sbatch command continues the run"
    return 75
  else
    say "stopped with a checkpoint at t = $(summary "$folder" time); requeueing"
    patiently scontrol requeue "$job" && return
    [[ $terminated ]] || say "Slurm did not requeue the job; the same sbatch command continues the run"
    return 75
  fi
}
