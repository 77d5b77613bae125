#include "simulation/step_control.h"

#include <math.h>

#include "monitor/blow_up.h"
#include "monitor/faults_of_steps.h"

/* Of a run in which something is applied that varies in time. */
enum { FEWEST_STEPS = 100 };

/* The stable limit with the applied fields at `time`, from a look at the fields that also finds blow-ups. */
static Status survey(StepControl *control, double time, StableStep *tightest) {
  *tightest = (StableStep){.step = INFINITY};
  for (int i = 0; i < control->solutions; i++) {
    Solution *solution = &control->solution[i];
    StableStep limit;
    TRY(stable_step_measure(&solution->plasma, time, &limit));
    TRY(blow_up_check_if_grown(&solution->watch, &solution->plasma, limit.peak_field));
    if (limit.step <= tightest->step) *tightest = limit;
  }
  return STATUS_OK;
}

Status step_control_measure(StepControl *control) {
  return survey(control, control->clock->time, &control->limit);
}

/* Shortens an automatic step until it follows the applied fields, and is stable with those at its end. */
static Status follow_applied_fields(StepControl *control, int pieces, double *h) {
  const Clock *clock = control->clock;
  *h = fmin(*h, clock->problem->t_end / FEWEST_STEPS);
  const double shortest = 1e-7 * *h; /* for a jump, which no step follows */
  if (clock->step > 0) *h = fmin(*h, fmax(2 * clock->dt, 1e-3 * *h));
  while (*h > shortest) {
    const double piece = clock_next(clock, *h).h / pieces;
    bool smooth = true;
    for (int k = 0; k < pieces && smooth; k++)
      TRY(applied_is_smooth(control->applied, clock->time + k * piece, piece, &smooth));
    if (smooth) break;
    *h *= 0.7;
  }
  StableStep at_end;
  TRY(survey(control, clock_next(clock, *h).to, &at_end));
  *h = fmin(*h, clock->problem->cfl * at_end.step);
  return STATUS_OK;
}

Status step_control_choose(StepControl *control, Tick *tick) {
  const Clock *clock = control->clock;
  Plasma *run = &control->solution[0].plasma;
  double stable = stable_step_automatic(control->limit, clock);
  int pieces = 1;
  if (clock->problem->dt == 0 && run->integrator->shorten)
    TRY(run->integrator->shorten(run, &stable, &pieces));
  const double ramp =
      fmin(stable, sources_longest_step(&control->applied->sources, clock->step > 0 ? clock->dt : 0));
  double longest = ramp;
  if (clock->problem->dt == 0 && control->applied->varies)
    TRY(follow_applied_fields(control, pieces, &longest));
  const double unfollowed =
      control->applied->varies ? fmin(stable, clock->problem->t_end / FEWEST_STEPS) : stable;
  control->settled_dt = clock_usual_step(clock->problem, longest < ramp ? longest : unfollowed);
  *tick = clock_next(control->clock, longest);
  Watch *first = &control->solution[0].watch;
  TRY(faults_of_step(first, control->applied->space->team, tick->h, control->limit));
  if (clock->problem->dt > 0) faults_of_pulses(first, control->applied, tick->h);
  control->solution[1].watch.excess = first->excess; /* one warning, but either may blow up */
  return STATUS_OK;
}
