#include "plasma/clock.h"

#include <math.h>

#include "plasma/archive_group.h"

double clock_end(const Clock *clock) {
  return clock->problem->t_end * (clock->problem->reverse ? 2 : 1);
}

double clock_leg_end(const Clock *clock) {
  return clock->problem->t_end * (clock->mirrorings > 0 ? 2 : 1);
}

bool clock_landed(const Clock *clock) {
  return clock->time == clock_leg_end(clock);
}

bool clock_finished(const Clock *clock) {
  return clock->problem->reverse ? clock->mirrorings == 2 : clock_landed(clock);
}

static void cut_equal_steps(Clock *clock) {
  double dt = clock->problem->dt, left = clock_leg_end(clock) - clock->time;
  clock->equal.time = clock->time;
  clock->equal.step = clock->step;
  clock->equal.count = dt > 0 ? fmax(1, ceil(left / dt - 1e-9)) : 0;
}

Clock clock_start(const Problem *problem) {
  Clock clock = {.problem = problem};
  cut_equal_steps(&clock);
  return clock;
}

double clock_multiples(double time, double every) {
  return floor(time / every * (1 + 1e-12) + 1e-9);
}

/* One of the equal steps to the next output. Whole numbers of them also keep round-off from changing their
 * length. Where there are so few that landing on every row could waste a quarter of them, they land on every
 * fourth, unless the rows must be exact. */
static Tick landing_step(const Clock *clock, double longest) {
  const Problem *problem = clock->problem;
  const bool few = 4 * longest > problem->output_every && !problem->output_is_snapshots;
  const double every =
      problem->exact_every > 0 ? problem->exact_every : (few ? 4 : 1) * problem->output_every;
  const double end = clock_leg_end(clock);
  double target = every > 0 ? (clock_multiples(clock->time, every) + 1) * every : end;
  if (target > end - 1e-9 * fmin(every, end)) target = end;
  const double steps = fmax(ceil((target - clock->time) / longest * (1 - 1e-9)), 1),
               h = (target - clock->time) / steps;
  return (Tick){h, steps == 1 ? target : clock->time + h};
}

Tick clock_next(const Clock *clock, double longest) {
  double end = clock_leg_end(clock), left = end - clock->time;
  if (clock->problem->exact_every > 0)
    return landing_step(clock, clock->problem->dt > 0 ? clock->problem->dt : longest);
  if (clock->problem->dt > 0) {
    double h = (end - clock->equal.time) / clock->equal.count, taken = clock->step + 1 - clock->equal.step;
    return (Tick){h, taken < clock->equal.count ? clock->equal.time + taken * h : end};
  }
  if (problem_splits(clock->problem)) return landing_step(clock, longest);
  if (left <= longest) return (Tick){left, end};
  double h = fmin(longest, left / 2); /* two halves, rather than a whole step and a sliver */
  return (Tick){h, clock->time + h};
}

double clock_usual_step(const Problem *problem, double longest) {
  const Clock start = clock_start(problem);
  return clock_next(&start, longest).h;
}

bool clock_marks_growth(const Clock *clock) {
  return clock->step < 1 || floor(4 * log2(clock->step + 1)) > floor(4 * log2(clock->step));
}

void clock_advance(Clock *clock, Tick tick) {
  clock->step++;
  clock->time = tick.to;
  clock->dt = tick.h;
}

void clock_count_mirroring(Clock *clock) {
  clock->mirrorings++;
  cut_equal_steps(clock);
}

static Status transfer(Clock *clock, Archive *archive, Transfer direction, double *t_end, double *dt) {
  ArchiveGroup group = archive_group(archive, direction, "clock");
  return GROUP_NUMBERS(&group, "", &clock->step, &clock->time, &clock->dt, &clock->mirrorings,
                       &clock->equal.time, &clock->equal.step, &clock->equal.count, t_end, dt);
}

Status clock_save(Clock *clock, Archive *archive) {
  double t_end = clock->problem->t_end, dt = clock->problem->dt;
  return transfer(clock, archive, SAVING, &t_end, &dt);
}

Status clock_load(Clock *clock, Archive *archive) {
  const Problem *problem = clock->problem;
  double old_t_end = 0, old_dt = 0;
  TRY(transfer(clock, archive, LOADING, &old_t_end, &old_dt));
  if (clock->mirrorings > 0 && (!problem->reverse || problem->t_end != old_t_end))
    return status_error(
        STATUS_REFUSED,
        "the checkpoint is of a reversal test that turned back at t = %.15g: continue it with "
        "-reverse -t_end %.15g, or start anew with -overwrite",
        old_t_end, old_t_end);
  if (problem->t_end == old_t_end && problem->dt == old_dt) return STATUS_OK;

  double end = clock_leg_end(clock);
  if (fabs(clock->time - end) <= 1e-12 * end) clock->time = end;
  if (clock->time > end)
    return status_error(
        STATUS_REFUSED,
        "-t_end %.15g lies before the checkpoint's time, %.15g: give a later -t_end, or start "
        "anew with -overwrite",
        problem->t_end, clock->time);
  cut_equal_steps(clock);
  return STATUS_OK;
}
