#include "monitor/faults_of_steps.h"

#include <math.h>

#include "base/warning.h"
#include "monitor/wording.h"

void faults_of_scheme(const Plasma *plasma) {
  if (plasma->problem->degree > plasma->integrator->highest_stable_degree)
    status_warn_once(plasma->space->team,
                     "Scheme-1 is weakly unstable from -degree 2 on: at the stable limit, errors can grow by "
                     "1e-4 a step; for a long run use -integrator rk3");
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Distribution *f = plasma->f[s];
    const TrainSettings *train = &f->species->train;
    if (!f->is_train || train->layout == LAYOUT_FUSED || train->moments == NO_MOMENTS) continue;
    status_warn(plasma->space->team, "this -tt_layout holds the velocity moments only to -tt_tol, or to "
                                     "-tt_accuracy; -tt_layout fused keeps them exactly");
    return;
  }
}

Status faults_of_step(Watch *watch, const Team *team, double h, StableStep limit) {
  const Clock *clock = watch->clock;
  const Problem *problem = clock->problem;
  if (problem->dt == 0 && !(h > 1e-14 * clock_leg_end(clock)))
    return status_error(
        STATUS_FAILED,
        "at t = %g the automatic step, set by %s, is %.3g: too short ever to reach -t_end %g. Check "
        "the deck's scales and applied fields",
        clock->time, limit.cause, h, problem->t_end);
  if (watch->excess.h > 0 || h <= limit.step * (1 + 1e-9)) return STATUS_OK;

  watch->excess.time = clock->time;
  watch->excess.h = h;
  watch->excess.limit = limit;
  if (problem->dt > 0) /* a -cfl above 1 got its warning when it was read */
    status_warn(team,
                "at t = %g, -dt %g exceeds the stable limit of %.3g, set by %s; if the run blows up, %s",
                clock->time, problem->dt, limit.step, limit.cause, wording_step_cure(problem));
  return STATUS_OK;
}

void faults_of_pulses(const Watch *watch, const AppliedFields *applied, double h) {
  const Function *pulse = applied_pulse_within(applied, watch->clock->time, h);
  if (!pulse) return;
  status_warn_once(
      applied->space->team,
      "at t = %g, %s rises and falls within one step, so -dt %g misses its pulses or gets their size "
      "wrong; %s",
      watch->clock->time, pulse->origin, watch->clock->problem->dt, wording_step_cure(watch->clock->problem));
}

void faults_of_rank_cap(Watch *watch, const Plasma *plasma) {
  const Species *worst = NULL;
  double error = watch->reported_cap, tolerance = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Storage storage = plasma->f[s]->methods->storage(plasma->f[s]);
    if (storage.capped_error <= error) continue;
    error = storage.capped_error;
    tolerance = storage.tolerance;
    worst = &plasma->problem->species[s];
  }
  if (!worst) return;
  if (watch->reported_cap == 0)
    status_warn(
        plasma->space->team,
        "by t = %g, -tt_max_rank %d binds the train%s: a truncation made a relative error of %.3g, where "
        "the tolerance is %.3g",
        watch->clock->time, worst->train.max_rank, wording_of_species(worst).text, error, tolerance);
  else if (clock_finished(watch->clock))
    status_warn(plasma->space->team, "the largest relative error of a truncation at the capped rank was %.3g",
                error);
  else
    return;
  watch->reported_cap = error;
}

/* A drive that rises from nothing is faint for a moment, and does no harm. So the varying part must stay
 * faint for a plasma period, or for the last half of the run. */
void faults_of_faintness(Watch *watch, const Plasma *plasma) {
  const Clock *clock = watch->clock;
  const Distribution *faint = NULL;
  for (int s = plasma->problem->species_count - 1; s >= 0; s--)
    if (plasma->f[s]->methods->storage(plasma->f[s]).too_faint) faint = plasma->f[s];
  if (!faint) watch->faint_since = clock->time;
  double patience = 2 * M_PI / plasma->plasma_frequency;
  if (clock_finished(clock)) patience = fmin(patience, clock->time / 2);
  if (!faint || clock->time - watch->faint_since < patience) return;

  if (faint->species->train.tolerance > 0)
    status_warn_once(
        plasma->space->team,
        "the part of f%s that varies in space is too faint for -tt_tol %g, which cuts off much of what a "
        "step changes in it: waves may be wrong; use -tt_tol auto",
        wording_of_species(faint->species).text, faint->species->train.tolerance);
  else
    status_warn_once(
        plasma->space->team,
        "the part of f%s that varies in space is too faint for a train, which holds f to 14 digits: "
        "waves may be wrong; use a larger seed, or -solver full",
        wording_of_species(faint->species).text);
}
