#include "monitor/faults_of_state.h"

#include <math.h>

#include "base/memory.h"
#include "base/warning.h"
#include "monitor/wording.h"

/* A species whose particles have left through the ends of velocity in numbers that matter; or NULL. */
static const Species *leaking_species(const Plasma *plasma) {
  const double most_lost = 1e-3;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Ledger *ledger = &plasma->ledger[s];
    if (fabs(ledger->lost) > most_lost * (fabs(ledger->start_particles) + ledger->most_gained))
      return &plasma->problem->species[s];
  }
  return NULL;
}

void faults_of_losses(Watch *watch, const Plasma *plasma) {
  const Species *species = watch->settled.loss ? NULL : leaking_species(plasma);
  if (!species) return;
  watch->settled.loss = watch->settled.gauss = true; /* the lost charge has left its field behind */
  status_warn(plasma->space->team,
              "by t = %g, more than 0.1%% of the particles%s were lost through the velocity ends; widen the "
              "box with -lower and -upper",
              watch->clock->time, wording_of_species(species).text);
}

/* At an edge of the plasma the polynomials undershoot a little, by less than this share of the peak. */
static const double most_undershoot = 0.01;

static bool warn_if_negative(const Distribution *f, const double *density, double time) {
  const Mesh *space = f->space;
  double peak = scalar_largest(density, space->points), depth = 0, at[COORDINATE_COUNT] = {0};
  for (int i = 0; i < space->points; i++) {
    if (-density[i] <= depth) continue;
    depth = -density[i];
    mesh_locate(space, i, at);
  }
  team_max(space->team, &peak, 1);
  int finder = team_argmax(space->team, &depth);
  if (!(depth > most_undershoot * peak)) return false;

  team_broadcast(space->team, finder, at, sizeof at);
  unsigned coordinates = 0;
  for (int a = 0; a < space->dimensions; a++) coordinates |= 1U << space->axis[a].coordinate;
  status_warn(
      space->team,
      "by t = %g, the density%s has turned negative: it is %.3g at %s, where its peak is %.3g. The grid "
      "does not resolve a front there: use more -cells in space, or smooth the edges of -f0",
      time, wording_of_species(f->species).text, -depth, wording_of_place(at, coordinates).text, peak);
  return true;
}

/* A truncation errs by a share of all of f, wherever it likes, and the errors of the steps add as a random
 * walk does. In a gas of this many times that share of the peak density, the heat flux is off by about 1% of
 * its natural size. */
static const double thinnest_trusted = 30;

/* Returns whether the matter is settled. A plasma that borders on a vacuum has an edge that is as thin as can
 * be, which surprises nobody. */
static bool warn_if_thin(const Distribution *f, const double *density, const Clock *clock) {
  const Mesh *space = f->space;
  double extremes[2] = {scalar_largest(density, space->points), -INFINITY}, volume = 0;
  for (int i = 0; i < space->points; i++) extremes[1] = fmax(extremes[1], -density[i]);
  team_max(space->team, extremes, 2);
  const double peak = extremes[0], least = -extremes[1];
  if (!(least > 1e-12 * peak)) return true;
  const double trusted = thinnest_trusted * f->methods->storage(f).tolerance * sqrt(clock->step) * peak;
  for (int i = 0; i < space->points; i++)
    if (density[i] < trusted) volume += space->weight[i];
  team_sum(space->team, &volume, 1);
  if (!(volume > 0.25 * mesh_volume(space))) return false;
  status_warn(space->team,
              "by t = %g, the density%s is below %.1g in %.0f%% of the box, where its peak is %.3g. A "
              "train's heat flux and other higher moments cannot be trusted in so thin a gas: if they matter "
              "there, %s, or use -solver full",
              clock->time, wording_of_species(f->species).text, trusted, 100 * volume / mesh_volume(space),
              peak, wording_truncation_cure(clock->problem));
  return true;
}

/* The error in Gauss's law is a charge that the field feels but no particles carry. It matters once it has
 * doubled, and what it has gained is all of the following. The first two are against the run's peaks, since a
 * wave's charge and field pass through zero, and the last keeps a quiet plasma, whose peaks are tiny too,
 * from being blamed.
 *   - Half of the real charge. A well-resolved wave that damps away leaves about a tenth.
 *   - The source of 2% of the field. In a magnetic instability the charge hardly counts.
 *   - 0.1% of `gross`, the sum of the norms of the species' charge densities. */
static bool warn_if_drifted(const Watch *watch, const Plasma *plasma, const double *charge, double gross,
                            double time) {
  double error = gauss_law_error(&plasma->field_model, plasma->fields.e, charge);
  double drift = error - watch->start_gauss_error;
  if (!(drift > 0.5 * watch->peak_charge && drift > 1e-3 * gross && drift > watch->start_gauss_error))
    return false;
  double false_field = gauss_law_least_false_field(&plasma->field_model, plasma->fields.e, charge);
  if (!(false_field > 0.02 * watch->peak_field)) return false;
  status_warn(
      plasma->space->team,
      "by t = %g, Gauss's law has drifted: gauss_error is %.3g, where the norm of the charge density has "
      "been %.3g at most, and E is off by at least %.0f%% of the largest field so far; use more -cells in "
      "space, or a higher -degree",
      time, error * plasma->problem->permittivity, watch->peak_charge * plasma->problem->permittivity,
      100 * false_field / watch->peak_field);
  return true;
}

/* Whether the equations keep energy_total. A return current keeps up a mean E, which is then as if applied.
 */
static bool is_closed(const Plasma *plasma) {
  const Problem *problem = plasma->problem;
  bool closed = !plasma->applied->does_work && !problem_gains_particles(problem);
  for (int a = 0; a < 3; a++) {
    closed &= !(problem->return_current && (problem->e_start[a].evaluate || problem->start_from));
    for (Side side = BELOW; side <= ABOVE; side++) {
      closed &= problem->field_ends.at[a][side] != FIELD_END_OPEN;
      for (int s = 0; s < problem->species_count; s++)
        closed &= problem->species[s].space_end[a][side] != END_ABSORB;
    }
  }
  return closed;
}

/* A run that is off by 1% of the energy in its heat and fields is off by far more in that of its waves. */
static bool warn_if_energy_drifted(const Watch *watch, const Plasma *plasma) {
  const double drift = plasma_energy(plasma) - watch->start_energy;
  const double most = 0.01 * watch->inner_energy;
  if (!(drift > most || (drift < -most && !leaking_species(plasma))))
    return false; /* lost particles take some */
  const bool alternates =
      plasma->problem->fields == FIELDS_MAXWELL && plasma->field_model.flux != FIELD_FLUX_UPWIND;
  status_warn(plasma->space->team,
              "by t = %g, the total energy has drifted by %+.3g, which is %.2g%% of the start's heat and "
              "field energy, though nothing enters or leaves the box; use more -cells or a higher -degree%s",
              watch->clock->time, drift * plasma->problem->permittivity,
              100 * fabs(drift) / watch->inner_energy,
              alternates ? ", and for a plasma that drifts fast -field_flux upwind" : "");
  return true;
}

void faults_of_state(Watch *watch, const Plasma *plasma) {
  if (watch->excess.h > 0) return; /* an unstable step has had its warning */
  Settled *settled = &watch->settled;
  if (!settled->energy) settled->energy = !is_closed(plasma) || warn_if_energy_drifted(watch, plasma);
  if (settled->density && settled->gauss) return;

  SCRATCH_SCOPE;
  double *density = SCRATCH(double, plasma->space->points), gross = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    f->methods->moments(f, &(Moments){.density = density});
    gross += fabs(f->species->charge) * scalar_norm(plasma->space, density);
    if (!settled->density) settled->density = warn_if_negative(f, density, watch->clock->time);
  }
  if (settled->gauss) return;
  const double *charge = plasma_charge(plasma, STATE_NOW);
  watch_note_peaks(watch, plasma, charge);
  settled->gauss = warn_if_drifted(watch, plasma, charge, gross, watch->clock->time);
}

void faults_of_thinness(Watch *watch, const Plasma *plasma) {
  SCRATCH_SCOPE;
  double *density = SCRATCH(double, plasma->space->points);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    if (!f->is_train || (unsigned)watch->settled.thinness & 1U << s) continue;
    f->methods->moments(f, &(Moments){.density = density});
    if (warn_if_thin(f, density, watch->clock)) watch->settled.thinness += 1U << s;
  }
}
