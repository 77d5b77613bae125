#include "run/run.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/progress.h"
#include "base/warning.h"
#include "input/petsc_options.h"
#include "output/hdf5_trial.h"
#include "output/snapshot_reader.h"
#include "simulation/scout.h"

/* Without -checkpoint_every: the wall time between checkpoints, and the share of it that they may take. */
static const double SHORTEST_PERIOD_SECONDS = 5, LONGEST_PERIOD_SECONDS = 1800, CHECKPOINT_SHARE = 0.02;
/* For -wall_limit: the time that mpirun takes to load the program and to end the job; and a slow disk, which
 * weighs as much as GUESS_SECONDS of writing that was timed. */
static const double LAUNCHER_SECONDS = 2, SLOW_DISK_BYTES_PER_SECOND = 1e8, GUESS_SECONDS = 1;

/* A start that takes longer shows its progress, and can be stopped. */
static const double SHORT_START_SECONDS = 3;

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
static double checkpoint_seconds(const Run *run, double bytes) {
  CheckpointTiming timed = run->timing;
  double rate = (timed.bytes + SLOW_DISK_BYTES_PER_SECOND * GUESS_SECONDS) / (timed.seconds + GUESS_SECONDS);
  double gained = bytes - timed.bytes;
  return timed.seconds + fmax(gained, 0) / rate;
}

/* What -wall_limit leaves before the exit. */
static double seconds_left(const Run *run, double clock) {
  double limit = run->settings->wall_limit, spare = fmin(LAUNCHER_SECONDS, limit / 3) + fmin(limit / 100, 30);
  return limit > 0 ? limit - spare - (clock - run->timer.started) : INFINITY;
}

/* Whether that no longer covers this step's output, one more step and a checkpoint. */
static bool time_is_short(const Run *run, double clock) {
  if (run->settings->wall_limit <= 0) return false;
  const double bytes = checkpoint_bytes(&run->settings->problem, run->simulation);
  return 2 * (run->longest_lap + checkpoint_seconds(run, bytes)) > seconds_left(run, clock);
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

/* ---- The move to the full grid
 *
 * It may need more time, memory or disk than the job has, and only a trial shows some of those limits. So a
 * checkpoint of the train comes just before it, and one of the full grid just after. A mark stands in the
 * folder between the two, and a restart that finds it keeps the train. */

double large_move_bytes = 16e6;
/* The move and its step, in steps; and how much slower than its model a machine may be. */
static const double MOVE_STEPS = 4, SLOW_MACHINE = 3;

static void keep_train(Run *run, const char *reason) {
  simulation_limit_state(run->simulation, 0);
  status_warn(run->team, "the full grid would be faster, but %s, so the run goes on as a train", reason);
}

static bool move_is_allowed(const Run *run) {
  if (run->folder.full_grid_failed && run->settings->problem.solver == SOLVER_AUTO)
    status_warn(run->team,
                "the run ended on the full grid before, probably for lack of memory or disk, so it goes on "
                "as a train; to try again, remove '%s/" FULL_GRID_FAILED_FILE "'",
                run->folder.path);
  return !run->folder.full_grid_failed;
}

/* For a run that starts, or restarts, on the full grid. */
static bool move_has_room_to_stay(const Run *run) {
  const Progress now = simulation_progress(run->simulation);
  const double bytes = simulation_full_grids(run->simulation, false).bytes;
  if (bytes == 0 || now.finished ||
      resources_try_disk(&run->folder, run->settings, now.time, bytes, now.step > 0 ? 1 : 2))
    return true;
  status_warn(run->team,
              "the disk or its quota has no room for the full grid's files, so the run goes on as a train");
  return false;
}

/* A job that has taken steps leaves the move to the next, which then takes the path of an unbroken run. */
static Status prepare_move(Run *run, bool *on_trial) {
  const FullGrids grids = simulation_full_grids(run->simulation, true);
  if (!grids.grows) return STATUS_OK;
  if (!resources_try_disk(&run->folder, run->settings, simulation_progress(run->simulation).time, grids.bytes,
                          2)) {
    keep_train(run, "the disk or its quota has no room for its files");
    return STATUS_OK;
  }
  if (grids.bytes < large_move_bytes) return STATUS_OK;
  const double needed = MOVE_STEPS * fmax(run->longest_lap, SLOW_MACHINE * grids.step_seconds) +
                        3 * checkpoint_seconds(run, grids.bytes);
  double overrun[2] = {needed - seconds_left(run, timing_clock()),
                       needed - seconds_left(run, run->opened)}; /* now; and in a new job */
  team_max(run->team, overrun, 2);
  if (overrun[0] > 0 && overrun[1] <= 0 && run->longest_lap > 0) return stop(run, "before -wall_limit");
  if (overrun[0] > 0) keep_train(run, "-wall_limit is too short to move there and write a checkpoint");
  if (overrun[0] > 0) return STATUS_OK;
  TRY(checkpoint(run));
  *on_trial = true;
  return folder_mark_full_grid(&run->folder, true);
}

/* A write that fails on a disk with room has met a limit that a restart could not see either. */
static Status note_failed_write(const Run *run, Status status) {
  const double bytes = simulation_full_grids(run->simulation, false).bytes;
  if (status != STATUS_FAILED || bytes == 0 ||
      strncmp(status_message(), CANNOT_WRITE, strlen(CANNOT_WRITE)) != 0)
    return status;
  char message[MESSAGE_BYTES];
  snprintf(message, sizeof message, "%s", status_message());
  double lacking = 3 * bytes - folder_shown_room(&run->folder);
  team_max(run->team, &lacking, 1);
  if (lacking < 0) folder_mark_full_grid(&run->folder, true);
  return status_error(status, "%s", message);
}

/* A step, and its output. */
static Status lap(Run *run) {
  bool on_trial = false;
  TRY(prepare_move(run, &on_trial));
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
  if (reason != NO_REASON || now.finished || on_trial) TRY(checkpoint(run));
  if (on_trial) TRY(folder_mark_full_grid(&run->folder, false));
  progress_line_update(&run->line, now);

  if (reason == REASON_REQUEST) stop_requested = 0;
  if (now.finished || reason < REASON_WALL_LIMIT) return STATUS_OK;
  if (reason == REASON_WALL_LIMIT && !time_is_still_short(run)) return STATUS_OK;
  return stop(run, reason == REASON_REQUEST ? "by a signal" : "before -wall_limit");
}

static void end_if_over(Run *run, Status status) {
  if (status != STATUS_OK || simulation_progress(run->simulation).finished)
    end(run, note_failed_write(run, status));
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

/* A short start is finished whatever comes, so that its run can stop with a checkpoint. */
static bool hear_progress(void *context, const char *task, const char *origin, double share) {
  Run *run = context;
  const double seconds = timing_clock() - run->timer.started;
  if (seconds > 2 * run->told_seconds + SHORT_START_SECONDS ||
      seconds > run->told_seconds + 60 * SHORT_START_SECONDS) {
    report_task(run->team, task, origin, share, seconds);
    run->told_seconds = seconds;
  }
  return !stop_requested || (run->settings->action != ACTION_DRY_RUN && seconds < SHORT_START_SECONDS);
}

/* Starts the simulation, or loads it. */
static Status begin(Run *run, MemoryPlan memory, bool may_use_full_grid) {
  const Settings *settings = run->settings;
  const Problem *problem = &settings->problem;
  bool resumes = settings->restart && run->folder.has_checkpoint;
  run->simulation = simulation_create(run->team, problem, memory.available);
  if (!may_use_full_grid) simulation_limit_state(run->simulation, 0);
  if (resumes)
    TRY(checkpoint_read(&run->folder, problem, run->simulation, &run->timer.earlier, &run->timing));
  if (!resumes || !simulation_progress(run->simulation).finished)
    TRY(resources_check_disk(&run->folder, settings));
  double now = simulation_progress(run->simulation).time;
  if (may_use_full_grid)
    simulation_limit_state(run->simulation, resources_largest_state(&run->folder, settings, now));
  if (!resumes && problem->start_from) TRY(snapshot_reader_start(problem, run->simulation, memory.available));
  if (!resumes && !problem->start_from) TRY(simulation_start(run->simulation));
  settings_record_scheme(run->settings, simulation_plasma(run->simulation, 0)->field_model.flux);
  return output_open(settings, &run->folder, run->simulation, resumes, &run->output);
}

static Status scout(const Run *run) {
  Problem *rough = NEW(Problem, 1);
  Simulation *simulation = scout_create(run->team, &run->settings->problem, rough);
  const Status status = simulation_start(simulation);
  if (status == STATUS_OK) report_start(run->team, run->settings, simulation);
  simulation_destroy(&simulation);
  free(rough);
  return status;
}

/* It tells all that it can before it refuses a size, since the job may well get other nodes than this one. */
static Status dry_run(Run *run, MemoryPlan memory, Status fits) {
  const Problem *problem = &run->settings->problem;
  report_problem(run->team, problem, memory);
  report_nodes(run->team, problem, memory);
  const bool resumes = run->settings->restart && run->folder.has_checkpoint;
  if (fits == STATUS_OK && (resumes || !scout_is_needed(run->team, problem))) {
    TRY(begin(run, memory, !run->folder.full_grid_failed));
    report_start(run->team, run->settings, run->simulation);
  } else {
    if (!problem->start_from) TRY(scout(run));
    TRY(resources_check_memory(run->team, problem, &memory));
    TRY(fits);
    TRY(resources_check_disk(&run->folder, run->settings));
  }
  if (run->team->rank == 0) puts("Dry run: all is in order, and nothing was written.");
  return STATUS_OK;
}

/* All that may refuse the run. A refusal leaves the folder as it was. */
static Status prepare(Run *run) {
  const Settings *settings = run->settings;
  const Problem *problem = &settings->problem;
  OldRun old_run = settings->restart     ? OLD_RUN_RESTART
                   : settings->overwrite ? OLD_RUN_OVERWRITE
                                         : OLD_RUN_REFUSE;
  TRY(folder_open(run->team, settings->output_dir, old_run, &run->folder));
  if (problem->start_from) TRY(snapshot_reader_check_folder(&run->folder, problem->start_from));

  MemoryPlan memory;
  Status fits = resources_check_memory(run->team, problem, &memory);
  if (settings->action == ACTION_DRY_RUN) return dry_run(run, memory, fits);
  TRY(fits);
  report_problem(run->team, problem, memory);

  if (!petsc_owner) petsc_owner = run;
  TRY(petsc_begin(run->team, settings->input));
  TRY(begin(run, memory, move_is_allowed(run)));
  TRY(folder_create(&run->folder));
  TRY(hdf5_try_writing(&run->folder));
  if (!move_has_room_to_stay(run)) {
    output_close(&run->output);
    simulation_destroy(&run->simulation);
    TRY(begin(run, memory, false));
  }
  return folder_claim(&run->folder, run->output.checkpoint_step);
}

static Status write_start(Run *run) {
  TRY(output_begin(&run->output));
  double now = simulation_progress(run->simulation).time;
  return output_write(&run->output, now, timing_wall_seconds(&run->timer));
}

Status run_open(const Team *team, Settings *settings, double started, Run *run) {
  *run = (Run){.team = team, .settings = settings, .timer = timing_create(started)};
  progress_listen(hear_progress, run);
  const Status prepared = prepare(run);
  progress_listen(NULL, NULL);
  if (prepared == STATUS_STOPPED) stop_requested = 0;
  if (prepared != STATUS_OK) return run->ending = prepared == STATUS_STOPPED ? prepared : STATUS_REFUSED;
  if (settings->action == ACTION_DRY_RUN) return STATUS_OK;
  report_start(team, settings, run->simulation);

  run->going = true;
  status_on_abort(summarise_abort, run);
  Status status = write_start(run);
  run->checkpoint_clock = run->opened = timing_clock();
  run->line = progress_line_create(team, simulation_progress(run->simulation));
  end_if_over(run, status);
  return outcome(run);
}

Status run_close(Run *run) {
  Status status = STATUS_OK;
  if (run->going && end(run, stop(run, "by its caller")) == STATUS_FAILED) status = outcome(run);
  if (petsc_owner == run) {
    if (!run->opened) petsc_abandon();
    petsc_end();
    petsc_owner = NULL;
  }
  output_close(&run->output);
  if (run->simulation) simulation_destroy(&run->simulation);
  if (run->team) folder_close(&run->folder);
  return status;
}
