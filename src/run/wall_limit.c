#include "run/wall_limit.h"

#include <math.h>

/* The time that mpirun takes to load the program and to end the job; and a slow disk, which
 * weighs as much as GUESS_SECONDS of writing that was timed. */
static const double LAUNCHER_SECONDS = 2, SLOW_DISK_BYTES_PER_SECOND = 1e8, GUESS_SECONDS = 1;

/* What a checkpoint would take now: the time of the one that was timed, and more for the bytes that the state
 * has gained since. A small checkpoint's time is all latency and says nothing of the disk's rate, so the rate
 * starts from the guess and follows the timing only as that gets long. */
double wall_checkpoint_seconds(const Run *run, double bytes) {
  CheckpointTiming timed = run->timing;
  double rate = (timed.bytes + SLOW_DISK_BYTES_PER_SECOND * GUESS_SECONDS) / (timed.seconds + GUESS_SECONDS);
  double gained = bytes - timed.bytes;
  return timed.seconds + fmax(gained, 0) / rate;
}

double wall_seconds_left(const Run *run, double clock) {
  double limit = run->settings->wall_limit, spare = fmin(LAUNCHER_SECONDS, limit / 3) + fmin(limit / 100, 30);
  return limit > 0 ? limit - spare - (clock - run->timer.started) : INFINITY;
}

bool wall_time_is_short(const Run *run, double clock) {
  if (run->settings->wall_limit <= 0) return false;
  const double bytes = checkpoint_bytes(&run->settings->problem, run->simulation);
  const double lap = run->longest_lap * simulation_progress(run->simulation).next_step_factor;
  return 2 * (lap + wall_checkpoint_seconds(run, bytes)) > wall_seconds_left(run, clock);
}

/* No run stops on a guess, which on many nodes may be a hundred times too slow: the checkpoint that it called
 * for has now been timed, and decides. */
bool wall_time_is_still_short(const Run *run) {
  double is_short = wall_time_is_short(run, timing_clock());
  team_max(run->team, &is_short, 1);
  return is_short > 0;
}
