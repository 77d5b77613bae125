/* The state of a run against what the equations keep and the scheme does not: n >= 0, and Gauss's law. */
#include <math.h>

#include "base/memory.h"
#include "base/warning.h"
#include "monitor/faults.h"
#include "monitor/faults_private.h"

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

/* The error in Gauss's law is a charge that the field feels but no particles carry. It matters once it has
 * doubled, and what it has gained is all of the following. The first two are against the run's peaks, since a
 * wave's charge and field pass through zero, and the last keeps a quiet plasma, whose peaks are tiny too,
 * from being blamed.
 *   - Half of the real charge. A well-resolved wave that damps away leaves about a tenth.
 *   - The source of 2% of the field. In a magnetic instability the charge hardly counts.
 *   - 0.1% of `gross`, the sum of the norms of the species' charge densities. */
static bool warn_if_drifted(const FaultLog *faults, const Plasma *plasma, const double *charge, double gross,
                            double time) {
  double error = gauss_law_error(&plasma->field_model, plasma->fields.e, charge);
  double drift = error - faults->start_gauss_error;
  if (!(drift > 0.5 * faults->peak_charge && drift > 1e-3 * gross && drift > faults->start_gauss_error))
    return false;
  double false_field = gauss_law_least_false_field(&plasma->field_model, plasma->fields.e, charge);
  if (!(false_field > 0.02 * faults->peak_field)) return false;
  status_warn(
      plasma->space->team,
      "by t = %g, Gauss's law has drifted: gauss_error is %.3g, where the norm of the charge density has "
      "been %.3g at most, and E is off by at least %.0f%% of the largest field so far; use more -cells in "
      "space, or a higher -degree",
      time, error, faults->peak_charge, 100 * false_field / faults->peak_field);
  return true;
}

void faults_note_peaks(FaultLog *faults, const Plasma *plasma, const double *charge) {
  faults->peak_charge = fmax(faults->peak_charge, scalar_norm(plasma->space, charge));
  faults->peak_field = fmax(faults->peak_field, sqrt(2 * field_energy(&plasma->field_model, plasma->fields)));
}

void faults_of_state(FaultLog *faults, const Plasma *plasma, const Watch *watch) {
  if (watch->warned_of_loss) faults->gauss_explained = true; /* the lost charge has left its field behind */
  bool unstable = watch->excess.h > 0;                       /* which has had its warning */
  if (unstable || (faults->density_explained && faults->gauss_explained)) return;

  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  const double time = watch->clock->time;
  double *density = SCRATCH(double, space->points), *charge = SCRATCH(double, space->points), gross = 0;
  for (int i = 0; i < space->points; i++) charge[i] = plasma->background;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    Distribution *f = plasma->f[s];
    f->methods->moments(f, &(Moments){.density = density});
    for (int i = 0; i < space->points; i++) charge[i] += f->species->charge * density[i];
    gross += fabs(f->species->charge) * scalar_norm(space, density);
    if (!faults->density_explained) faults->density_explained = warn_if_negative(f, density, time);
  }
  if (faults->gauss_explained) return;
  faults_note_peaks(faults, plasma, charge);
  faults->gauss_explained = warn_if_drifted(faults, plasma, charge, gross, time);
}
