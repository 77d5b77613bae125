#include "run/move.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/prices.h"
#include "base/warning.h"
#include "run/wall_limit.h"

double large_move_bytes = 16e6;
/* The move and its step, in steps. */
static const double MOVE_STEPS = 4;

static void keep_train(Run *run, const char *reason) {
  simulation_limit_state(run->simulation, 0);
  status_warn(run->team, "the full grid would be faster, but %s, so the run goes on as a train", reason);
}

bool move_is_allowed(const Run *run) {
  if (run->folder.full_grid_failed && run->settings->problem.solver == SOLVER_AUTO)
    status_warn(run->team,
                "the run ended on the full grid before, probably for lack of memory or disk, so it goes on "
                "as a train; to try again, remove '%s/" FULL_GRID_FAILED_FILE "'",
                run->folder.path);
  return !run->folder.full_grid_failed;
}

bool move_has_room_to_stay(const Run *run) {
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
Status move_prepare(Run *run, bool *on_trial) {
  const FullGrids grids = simulation_full_grids(run->simulation, true);
  if (!grids.grows) return STATUS_OK;
  if (!resources_try_disk(&run->folder, run->settings, simulation_progress(run->simulation).time, grids.bytes,
                          2)) {
    keep_train(run, "the disk or its quota has no room for its files");
    return STATUS_OK;
  }
  if (grids.bytes < large_move_bytes) return STATUS_OK;
  const double needed = MOVE_STEPS * fmax(run->longest_lap, SLOW_MACHINE * grids.step_seconds) +
                        3 * wall_checkpoint_seconds(run, grids.bytes);
  double overrun[2] = {needed - wall_seconds_left(run, timing_clock()),
                       needed - wall_seconds_left(run, run->opened)}; /* now; and in a new job */
  team_max(run->team, overrun, 2);
  if (overrun[0] > 0 && overrun[1] <= 0 && run->longest_lap > 0) return run_stop(run, "before -wall_limit");
  if (overrun[0] > 0) keep_train(run, "-wall_limit is too short to move there and write a checkpoint");
  if (overrun[0] > 0) return STATUS_OK;
  TRY(run_checkpoint(run));
  *on_trial = true;
  return folder_mark_full_grid(&run->folder, true);
}

/* A write that fails on a disk with room has met a limit that a restart could not see either. */
Status move_note_failure(const Run *run, Status status) {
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
