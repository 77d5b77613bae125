#include "monitor/blow_up.h"

#include <math.h>

#include "monitor/wording.h"

/* With nothing from outside, the scheme never raises the L2 norm of f by much, and it conserves energy. */
static const double most_norm_growth = 1.5, most_energy_growth = 100;

void blow_up_set_bounds(Watch *watch, const Plasma *plasma) {
  const double energy = plasma_energy(plasma);
  double in_fields = field_energy(&plasma->field_model, plasma->fields);
  double most = most_energy_growth * (in_fields + fabs(energy - in_fields));
  /* Energy comes in with an applied E or with particles; and an f that is negative in places has no bound to
   * give. */
  bool bounded = !plasma->applied->does_work && !problem_gains_particles(plasma->problem);
  for (int c = 0; c < 3; c++) /* a return current keeps up a mean E, which is then as if applied */
    if (plasma->problem->return_current && plasma->problem->e_start[c].evaluate) bounded = false;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Ledger *ledger = &plasma->ledger[s];
    if (ledger->start_norm > 0 && ledger->start_particles < 1e-8 * ledger->start_norm) bounded = false;
  }
  watch->most_field_energy = bounded ? most : INFINITY;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const bool collides =
        species_collides(&plasma->problem->species[s]) || plasma->problem->species[s].krook_rate.evaluate;
    watch->sound_norm[s] =
        fmax(plasma->ledger[s].start_norm, collides ? plasma->f[s]->methods->norm(plasma->f[s]) : 0);
  }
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
        watch->excess.limit.step, watch->excess.limit.cause, watch->excess.time, wording_step_cure(problem));
  if (problem->degree > integrator_of(problem)->highest_stable_degree)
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
      status_message(), wording_truncation_cure(problem));
}

/* What sources and reservoirs can have added to the L2 norm of f. As f is constant along the particles'
 * paths, it stays below (the reservoirs' peak) + time * (the source's peak) all over the box. Should the
 * samples have missed those peaks, the particles gained would have the largest norm if they all sat at the
 * lightest node. */
static double gained_norm(const Plasma *plasma, int s, double time) {
  const Species *species = &plasma->problem->species[s];
  if (!species_gains_particles(species)) return 0;
  const Mesh *space = plasma->space;
  double volume = mesh_volume(space), lightest = 1;
  for (int a = 0; a < space->dimensions; a++) lightest *= axis_weight(&space->axis[a], &space->gauss, 0);
  for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++) {
    volume *= axis_length(axis);
    lightest *= axis_weight(axis, &space->gauss, 0);
  }
  const SpeciesSources *sources = &plasma->applied->sources.species[s];
  return (sources->reservoir.peak + time * sources->source.peak) * sqrt(volume) +
         plasma->ledger[s].most_gained / sqrt(lightest);
}

/* Collisions narrow a gas that cools, and so raise its norm, but only to about that of its Maxwellian. So
 * does a Krook term, whose shape may be several narrow beams. */
static double relaxed_norm(Distribution *f) {
  const double most_beam_gain = 10;
  if (f->species->krook_rate.evaluate) return most_beam_gain * gas_maxwellian_norm(f);
  return species_collides(f->species) ? gas_maxwellian_norm(f) : 0;
}

Status blow_up_check(Watch *watch, const Plasma *plasma) {
  double energy = field_energy(&plasma->field_model, plasma->fields);
  if (!isfinite(energy)) return blow_up(watch, "the fields are not finite", "");
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    const double norm = f->methods->norm(f);
    if (norm <= most_norm_growth * (watch->sound_norm[s] + gained_norm(plasma, s, watch->clock->time)))
      continue;
    if (!(norm <= most_norm_growth * relaxed_norm(f)))
      return blow_up(watch, "there is unphysical growth in the L2 norm of f",
                     wording_of_species(f->species).text);
    watch->sound_norm[s] = norm;
  }
  if (energy > watch->most_field_energy)
    return blow_up(watch, "the fields hold far more energy than the whole start did", "");
  return STATUS_OK;
}

Status blow_up_check_if_grown(Watch *watch, const Plasma *plasma, double peak_field) {
  if (peak_field <= 2 * watch->checked_peak) return STATUS_OK;
  watch->checked_peak = peak_field;
  return blow_up_check(watch, plasma);
}
