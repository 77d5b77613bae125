#include "run/run.h"

#include <math.h>
#include <stdio.h>

#include "run/move.h"
#include "run/opening.h"
#include "run/wall_limit.h"

/* Without -checkpoint_every: the wall time between checkpoints, and the share of it that they may take. */
static const double SHORTEST_PERIOD_SECONDS = 5, LONGEST_PERIOD_SECONDS = 1800, CHECKPOINT_SHARE = 0.02;
/* Why a step is followed by a checkpoint. Of the processes' reasons, the last in this list counts. */
typedef enum { NO_REASON, REASON_DUE, REASON_WALL_LIMIT, REASON_REQUEST } Reason;

void run_request_stop(void) {
  run_stop_requested = 1;
}

/* ---- The end */

static Summary summarise(const Run *run, const Team *team, Status status, const char *message) {
  settings_record_scheme(run->settings, simulation_scheme(run->simulation));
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
  if (wall_time_is_short(run, clock)) reason = REASON_WALL_LIMIT;
  if (run_stop_requested) reason = REASON_REQUEST;
  team_max(run->team, &reason, 1);
  return (Reason)reason;
}

/* A step, and its output. */
static Status lap(Run *run) {
  bool on_trial = false;
  TRY(move_prepare(run, &on_trial));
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
  if (reason != NO_REASON || now.finished || on_trial) TRY(run_checkpoint(run));
  if (on_trial) TRY(folder_mark_full_grid(&run->folder, false));
  progress_line_update(&run->line, now);

  if (reason == REASON_REQUEST) run_stop_requested = 0;
  if (now.finished || reason < REASON_WALL_LIMIT) return STATUS_OK;
  if (reason == REASON_WALL_LIMIT && !wall_time_is_still_short(run)) return STATUS_OK;
  return run_stop(run, reason == REASON_REQUEST ? "by a signal" : "before -wall_limit");
}

static void end_if_over(Run *run, Status status) {
  if (status != STATUS_OK || simulation_progress(run->simulation).finished)
    end(run, move_note_failure(run, status));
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

static Status write_start(Run *run) {
  TRY(output_begin(&run->output));
  double now = simulation_progress(run->simulation).time;
  return output_write(&run->output, now, timing_wall_seconds(&run->timer));
}

Status run_open(const Team *team, Settings *settings, double started, Run *run) {
  *run = (Run){.team = team, .settings = settings, .timer = timing_create(started)};
  run->ending = opening_prepare(run);
  TRY(run->ending);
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
  if (run->going && end(run, run_stop(run, "by its caller")) == STATUS_FAILED) status = outcome(run);
  opening_release(run);
  output_close(&run->output);
  if (run->simulation) simulation_destroy(&run->simulation);
  if (run->team) folder_close(&run->folder);
  return status;
}
