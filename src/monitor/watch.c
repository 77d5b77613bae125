#include "monitor/watch.h"

#include <math.h>

#include "base/warning.h"
#include "monitor/wording.h"

/* With nothing from outside, the scheme never raises the L2 norm of f by much, and it conserves energy. */
static const double most_norm_growth = 1.5, most_energy_growth = 100;

static const char *step_cure(const Problem *problem) {
  return problem->dt > 0 ? "lower -dt, or leave it out for the automatic step" : "use a -cfl below 1";
}

static void note_layout(const Plasma *plasma) {
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Distribution *f = plasma->f[s];
    const TrainSettings *train = &f->species->train;
    if (!f->is_train || train->layout == LAYOUT_FUSED || train->moments == NO_MOMENTS) continue;
    status_warn(plasma->space->team, "this -tt_layout holds the velocity moments only to -tt_tol, or to "
                                     "-tt_accuracy; -tt_layout fused keeps them exactly");
    return;
  }
}

Watch watch_begin(const Plasma *plasma, const Clock *clock, double energy) {
  note_layout(plasma);
  double in_fields = field_energy(&plasma->field_model, plasma->fields);
  double most = most_energy_growth * (in_fields + fabs(energy - in_fields));
  /* Energy comes in with an applied E or with particles; and an f that is negative in places has no bound to
   * give. */
  bool bounded = !plasma->applied->does_work && !problem_is_supplied(plasma->problem);
  for (int c = 0; c < 3; c++) /* a return current keeps up a mean E, which is then as if applied */
    if (plasma->problem->return_current && plasma->problem->e_start[c].evaluate) bounded = false;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Ledger *ledger = &plasma->ledger[s];
    if (ledger->start_norm > 0 && ledger->start_particles < 1e-8 * ledger->start_norm) bounded = false;
  }
  Watch watch = {.clock = clock, .most_field_energy = bounded ? most : INFINITY, .faint_since = clock->time};
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const bool collides = plasma->problem->species[s].collisions != COLLISIONS_NONE;
    watch.sound_norm[s] =
        fmax(plasma->ledger[s].start_norm, collides ? plasma->f[s]->methods->norm(plasma->f[s]) : 0);
  }
  return watch;
}

static Status blow_up(const Watch *watch, const char *symptom, const char *whose) {
  const Problem *problem = watch->clock->problem;
  status_error(STATUS_FAILED, "the run blew up at t = %g, step %.0f: %s%s", watch->clock->time,
               watch->clock->step, symptom, whose);
  if (watch->excess.h > 0)
    return status_error(
        STATUS_FAILED,
        "%s. The likely cause is %s %g, whose step passed the stable limit of %.3g, set by %s, at "
        "t = %g: %s",
        status_message(), problem->dt > 0 ? "-dt" : "-cfl", problem->dt > 0 ? problem->dt : problem->cfl,
        watch->excess.limit.step, watch->excess.limit.cause, watch->excess.time, step_cure(problem));
  if (problem->degree >= 2 && problem->integrator == INTEGRATOR_SCHEME1)
    return status_error(
        STATUS_FAILED,
        "%s. The likely cause is Scheme-1, which is weakly unstable at -degree 2 and above: use "
        "-integrator rk3",
        status_message());
  if (problem->solver == SOLVER_FULL)
    return status_error(
        STATUS_FAILED,
        "%s. The likely cause is a field or a density too large for the grid: check the deck's "
        "scales, or lower the step",
        status_message());
  return status_error(
      STATUS_FAILED,
      "%s. The likely cause is too coarse a truncation, or a field too large for the grid: %s, or "
      "check the deck's scales",
      status_message(), watch_truncation_cure(problem));
}

/* What sources and reservoirs can have added to the L2 norm of f. As f is constant along the particles'
 * paths, it stays below (the reservoirs' peak) + time * (the source's peak) all over the box. Should the
 * samples have missed those peaks, the particles gained would have the largest norm if they all sat at the
 * lightest node. */
static double supplied_norm(const Plasma *plasma, int s, double time) {
  const Species *species = &plasma->problem->species[s];
  if (!species_is_supplied(species)) return 0;
  const Mesh *space = plasma->space;
  double volume = mesh_volume(space), lightest = 1;
  for (int a = 0; a < space->dimensions; a++) lightest *= axis_weight(&space->axis[a], &space->gauss, 0);
  for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++) {
    volume *= axis_length(axis);
    lightest *= axis_weight(axis, &space->gauss, 0);
  }
  const SpeciesSupply *supply = &plasma->applied->supply.species[s];
  return (supply->reservoir_peak + time * supply->source_peak) * sqrt(volume) +
         plasma->ledger[s].most_gained / sqrt(lightest);
}

Status watch_check(Watch *watch, const Plasma *plasma) {
  double energy = field_energy(&plasma->field_model, plasma->fields);
  if (!isfinite(energy)) return blow_up(watch, "the fields are not finite", "");
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    const double norm = f->methods->norm(f);
    if (norm <= most_norm_growth * (watch->sound_norm[s] + supplied_norm(plasma, s, watch->clock->time)))
      continue;
    /* Collisions narrow a gas that cools, and so raise its norm, but only to that of its Maxwellian. */
    if (!(norm <= most_norm_growth * collisions_maxwellian_norm(&plasma->collisions[s], f)))
      return blow_up(watch, "there is unphysical growth in the L2 norm of f",
                     wording_of_species(f->species).text);
    watch->sound_norm[s] = norm;
  }
  if (energy > watch->most_field_energy)
    return blow_up(watch, "the fields hold far more energy than the whole start did", "");
  return STATUS_OK;
}

Status watch_glance(Watch *watch, const Plasma *plasma, double peak_field) {
  if (peak_field <= 2 * watch->checked_peak) return STATUS_OK;
  watch->checked_peak = peak_field;
  return watch_check(watch, plasma);
}

Status watch_step(Watch *watch, const Team *team, double h, StableStep limit) {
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
                clock->time, problem->dt, limit.step, limit.cause, step_cure(problem));
  return STATUS_OK;
}

void watch_pulses(Watch *watch, const AppliedFields *applied, double h) {
  const Function *pulse =
      watch->warned_of_pulse ? NULL : applied_pulse_within(applied, watch->clock->time, h);
  if (!pulse) return;
  watch->warned_of_pulse = true;
  status_warn(applied->space->team,
              "at t = %g, %s rises and falls within one step, so -dt %g misses its pulses or gets their size "
              "wrong; %s",
              watch->clock->time, pulse->origin, watch->clock->problem->dt, step_cure(watch->clock->problem));
}

void watch_losses(Watch *watch, const Plasma *plasma) {
  const double most_lost = 1e-3;
  for (int s = 0; s < plasma->problem->species_count && !watch->warned_of_loss; s++) {
    const Ledger *ledger = &plasma->ledger[s];
    if (fabs(ledger->lost) <= most_lost * (fabs(ledger->start_particles) + ledger->most_gained)) continue;
    watch->warned_of_loss = true;
    status_warn(plasma->space->team,
                "by t = %g, more than %g%% of the particles%s were lost through the velocity ends; widen the "
                "box with -lower and -upper",
                watch->clock->time, 100 * most_lost, wording_of_species(&plasma->problem->species[s]).text);
  }
}

void watch_rank_cap(Watch *watch, const Plasma *plasma) {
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
void watch_faintness(Watch *watch, const Plasma *plasma) {
  const Clock *clock = watch->clock;
  const Distribution *faint = NULL;
  for (int s = plasma->problem->species_count - 1; s >= 0; s--)
    if (plasma->f[s]->methods->storage(plasma->f[s]).too_faint) faint = plasma->f[s];
  if (!faint) watch->faint_since = clock->time;
  double patience = 2 * M_PI / plasma->plasma_frequency;
  if (clock_finished(clock)) patience = fmin(patience, clock->time / 2);
  if (!faint || watch->warned_of_faintness || clock->time - watch->faint_since < patience) return;

  watch->warned_of_faintness = true;
  if (faint->species->train.tolerance > 0)
    status_warn(
        plasma->space->team,
        "the part of f%s that varies in space is too faint for -tt_tol %g, which cuts off much of what a "
        "step changes in it: waves may be wrong; use -tt_tol auto",
        wording_of_species(faint->species).text, faint->species->train.tolerance);
  else
    status_warn(plasma->space->team,
                "the part of f%s that varies in space is too faint for a train, which holds f to 14 digits: "
                "waves may be wrong; use a larger seed, or -solver full",
                wording_of_species(faint->species).text);
}

void watch_cost(Watch *watch, const Plasma *plasma, int species) {
  if (watch->warned_of_cost) return;
  watch->warned_of_cost = true;
  status_warn(plasma->space->team,
              "at the ranks%s at t = %g, -solver full would be faster and would fit in memory; -solver auto "
              "moves there by itself",
              wording_of_species(&plasma->problem->species[species]).text, watch->clock->time);
}

const char *watch_truncation_cure(const Problem *problem) {
  const char *cure = "lower -tt_accuracy";
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++) {
    if (s->train.max_rank) return "raise -tt_max_rank, or tighten the tolerance";
    if (s->train.tolerance > 0) cure = "lower -tt_tol, or use -tt_tol auto";
  }
  return cure;
}
