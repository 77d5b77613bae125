#include "run/run.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>

#include "input/petsc_options.h"
#include "output/hdf5_trial.h"
#include "output/snapshot_reader.h"

/* Without -checkpoint_every: the wall time between checkpoints, and the share of it that they may take. */
static const double SHORTEST_PERIOD_SECONDS = 5, LONGEST_PERIOD_SECONDS = 1800, CHECKPOINT_SHARE = 0.02;
/* For -wall_limit: the time that mpirun takes to load the program and to end the job; and a slow disk, which
 * weighs as much as GUESS_SECONDS of writing that was timed. */
static const double LAUNCHER_SECONDS = 2, SLOW_DISK_BYTES_PER_SECOND = 1e8, GUESS_SECONDS = 1;

/* Why a step is followed by a checkpoint. Of the processes' reasons, the last in this list counts. */
typedef enum { NO_REASON, REASON_DUE, REASON_WALL_LIMIT, REASON_REQUEST } Reason;

static volatile sig_atomic_t stop_requested;
/* Of the runs that are open at once, the first starts PETSc and ends it. */
static const Run *petsc_owner;

void run_request_stop(void) {
  stop_requested = 1;
}

/* ---- The end */

static Summary summarise(const Run *run, const Team *team, Status status, const char *message) {
  Progress now = simulation_progress(run->simulation);
  return (Summary){.status = status,
                   .message = message,
                   .time = now.time,
                   .steps = now.step,
                   .compression = NAN,
                   .seconds = timing_seconds(&run->timer, team),
                   .profile = timing_profile(&run->timer, team)};
}

/* One process has failed, and cannot ask the others. */
static void summarise_abort(void *context) {
  const Run *run = context;
  Team alone = team_of(MPI_COMM_SELF);
  Summary summary = summarise(run, &alone, STATUS_FAILED, status_message());
  summary_write(&run->folder, run->settings, &summary);
}

static Status measure_reversal(const Run *run, double error[2]) {
  for (int solution = 0; solution < simulation_solutions(run->simulation); solution++)
    TRY(simulation_reversal_error(run->simulation, solution, &error[solution]));
  return STATUS_OK;
}

/* Writes the summary, and returns how the run ended. */
static Status end(Run *run, Status status) {
  double error[2] = {0};
  if (status == STATUS_OK && run->settings->problem.reverse) status = measure_reversal(run, error);
  if (status == STATUS_REFUSED) status = STATUS_FAILED; /* too late for a refusal */
  snprintf(run->message, sizeof run->message, "%s", status_message());
  run->going = false;
  status_on_abort(NULL, NULL);
  progress_line_clear(&run->line);

  Summary summary = summarise(run, run->team, status, run->message);
  summary.compression = simulation_compression(run->simulation);
  summary.findings = simulation_findings(run->simulation);
  summary.reversal_error[0] = error[0];
  summary.reversal_error[1] = error[1];
  Status written = run->team->rank == 0 ? summary_write(&run->folder, run->settings, &summary) : STATUS_OK;
  if (team_agree(run->team, written) != STATUS_OK && status != STATUS_FAILED) {
    status = STATUS_FAILED;
    snprintf(run->message, sizeof run->message, "%s", status_message());
  }
  if (status != STATUS_FAILED) report_end(&run->output, &summary);
  return run->ending = status;
}

/* ---- The loop */

static Status checkpoint(Run *run) {
  TRY(output_checkpoint(&run->output, timing_seconds(&run->timer, run->team)));
  run->checkpoint_clock = timing_clock();
  if (run->output.checkpoint_seconds > 0)
    run->timing = (CheckpointTiming){checkpoint_bytes(&run->settings->problem, run->simulation),
                                     run->output.checkpoint_seconds};
  return STATUS_OK;
}

static Status stop(Run *run, const char *cause) {
  TRY(checkpoint(run));
  return status_error(STATUS_STOPPED,
                      "stopped %s at t = %g, with a checkpoint; run again with -restart to continue", cause,
                      simulation_progress(run->simulation).time);
}

/* What a checkpoint would take now: the time of the one that was timed, and more for the bytes that the state
 * has gained since. A small checkpoint's time is all latency and says nothing of the disk's rate, so the rate
 * starts from the guess and follows the timing only as that gets long. */
static double checkpoint_seconds(const Run *run) {
  CheckpointTiming timed = run->timing;
  double rate = (timed.bytes + SLOW_DISK_BYTES_PER_SECOND * GUESS_SECONDS) / (timed.seconds + GUESS_SECONDS);
  double gained = checkpoint_bytes(&run->settings->problem, run->simulation) - timed.bytes;
  return timed.seconds + fmax(gained, 0) / rate;
}

/* Whether -wall_limit no longer leaves time for this step's output, one more step, a checkpoint and the exit.
 */
static bool time_is_short(const Run *run, double clock) {
  double limit = run->settings->wall_limit, spare = fmin(LAUNCHER_SECONDS, limit / 3) + fmin(limit / 100, 30);
  if (limit <= 0) return false;
  return clock - run->timer.started + 2 * (run->longest_lap + checkpoint_seconds(run)) + spare > limit;
}

/* No run stops on a guess, which on many nodes may be a hundred times too slow: the checkpoint that it called
 * for has now been timed, and decides. */
static bool time_is_still_short(const Run *run) {
  double is_short = time_is_short(run, timing_clock());
  team_max(run->team, &is_short, 1);
  return is_short > 0;
}

static bool checkpoint_due(const Run *run, double before, double clock) {
  bool due = output_checkpoint_due(&run->output, before);
  if (run->settings->checkpoint_every_given) return due;
  double waited = clock - run->checkpoint_clock;
  return waited > (due ? SHORTEST_PERIOD_SECONDS : LONGEST_PERIOD_SECONDS) &&
         waited * CHECKPOINT_SHARE > run->timing.seconds;
}

/* The only message that the loop adds to a step. */
static Reason agree_on_reason(const Run *run, double before) {
  double clock = timing_clock(), reason = NO_REASON;
  if (checkpoint_due(run, before, clock)) reason = REASON_DUE;
  if (time_is_short(run, clock)) reason = REASON_WALL_LIMIT;
  if (stop_requested) reason = REASON_REQUEST;
  team_max(run->team, &reason, 1);
  return (Reason)reason;
}

/* A step, and its output. */
static Status lap(Run *run) {
  double before = simulation_progress(run->simulation).time, began = timing_clock();
  timing_begin_step(&run->timer);
  Status status = simulation_step(run->simulation);
  run->longest_lap = fmax(run->longest_lap, timing_clock() - began);
  Reason reason = agree_on_reason(run, before);
  timing_end_step(&run->timer);
  TRY(status);

  Progress now = simulation_progress(run->simulation);
  TRY(output_write(&run->output, before, timing_wall_seconds(&run->timer)));
  run->longest_lap = fmax(run->longest_lap, timing_clock() - began);
  if (reason != NO_REASON || now.finished) TRY(checkpoint(run));
  progress_line_update(&run->line, now);

  if (reason == REASON_REQUEST) stop_requested = 0;
  if (now.finished || reason < REASON_WALL_LIMIT) return STATUS_OK;
  if (reason == REASON_WALL_LIMIT && !time_is_still_short(run)) return STATUS_OK;
  return stop(run, reason == REASON_REQUEST ? "by a signal" : "before -wall_limit");
}

static void end_if_over(Run *run, Status status) {
  if (status != STATUS_OK || simulation_progress(run->simulation).finished) end(run, status);
}

static Status outcome(const Run *run) {
  return run->ending == STATUS_OK ? STATUS_OK : status_error(run->ending, "%s", run->message);
}

Status run_advance(Run *run, double time) {
  if (run->going) status_on_abort(summarise_abort, run); /* another run may have been open since */
  while (run->going && simulation_progress(run->simulation).time * (1 + 1e-12) < time)
    end_if_over(run, lap(run));
  return outcome(run);
}

/* ---- The start */

/* All that may refuse the run. A refusal leaves the folder as it was. */
static Status prepare(Run *run) {
  const Settings *settings = run->settings;
  const Problem *problem = &settings->problem;
  bool dry = settings->action == ACTION_DRY_RUN;
  OldRun old_run = settings->restart     ? OLD_RUN_RESTART
                   : settings->overwrite ? OLD_RUN_OVERWRITE
                                         : OLD_RUN_REFUSE;
  TRY(folder_open(run->team, settings->output_dir, old_run, &run->folder));
  if (problem->start_from) TRY(snapshot_reader_check_folder(&run->folder, problem->start_from));

  MemoryPlan memory;
  Status fits = resources_check_memory(run->team, problem, &memory);
  if (fits == STATUS_OK || dry) report_problem(run->team, problem, memory);
  TRY(fits);

  if (!petsc_owner && !dry) petsc_owner = run;
  if (!dry) TRY(petsc_begin(run->team, settings->input));

  bool resumes = settings->restart && run->folder.has_checkpoint;
  run->simulation = simulation_create(run->team, problem, memory.available);
  if (resumes)
    TRY(checkpoint_read(&run->folder, problem, run->simulation, &run->timer.earlier, &run->timing));
  if (!resumes || !simulation_progress(run->simulation).finished)
    TRY(resources_check_disk(&run->folder, settings));
  double now = simulation_progress(run->simulation).time;
  simulation_limit_state(run->simulation, resources_largest_state(&run->folder, settings, now));
  if (!resumes && problem->start_from) TRY(snapshot_reader_start(problem, run->simulation, memory.available));
  if (!resumes && !problem->start_from) TRY(simulation_start(run->simulation));
  TRY(output_open(settings, &run->folder, run->simulation, resumes, &run->output));
  if (dry) return STATUS_OK;
  TRY(folder_create(&run->folder));
  TRY(hdf5_try_writing(&run->folder));
  return folder_claim(&run->folder, run->output.checkpoint_step);
}

static Status write_start(Run *run) {
  TRY(output_begin(&run->output));
  double now = simulation_progress(run->simulation).time;
  return output_write(&run->output, now, timing_wall_seconds(&run->timer));
}

Status run_open(const Team *team, const Settings *settings, double started, Run *run) {
  *run = (Run){.team = team, .settings = settings, .timer = timing_create(started)};
  if (prepare(run) != STATUS_OK) return run->ending = STATUS_REFUSED;
  report_start(team, settings, simulation_progress(run->simulation));
  if (settings->action == ACTION_DRY_RUN) return STATUS_OK;

  run->going = true;
  status_on_abort(summarise_abort, run);
  Status status = write_start(run);
  run->checkpoint_clock = timing_clock();
  run->line = progress_line_create(team, simulation_progress(run->simulation));
  end_if_over(run, status);
  return outcome(run);
}

Status run_close(Run *run) {
  Status status = STATUS_OK;
  if (run->going && end(run, stop(run, "by its caller")) == STATUS_FAILED) status = outcome(run);
  if (petsc_owner == run) {
    if (run->ending == STATUS_REFUSED) petsc_abandon();
    petsc_end();
    petsc_owner = NULL;
  }
  output_close(&run->output);
  if (run->simulation) simulation_destroy(&run->simulation);
  if (run->team) folder_close(&run->folder);
  return status;
}
