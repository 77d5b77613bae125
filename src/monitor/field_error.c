#include "monitor/field_error.h"

#include <math.h>
#include <string.h>

/* A difference counts against the component's largest energy of late: in the last 10 to 20% of the time so
 * far. So a faint early wave counts as much as a saturated one, and the zeros of an oscillation do not count.
 */
static const double WINDOW = 0.1;

/* A component that the start does not seed may be noise, and counts as no fainter than this part of all the
 * fields' energy. */
static const double FAINTEST_COMPONENT = 1e-6;

/* This process's part of the integrals of E^2 / 2 and c^2 B^2 / 2. */
static void own_energies(const Plasma *plasma, double energy[FIELD_COMPONENTS]) {
  for (int c = 0; c < FIELD_COMPONENTS; c++) {
    const double *u = (c < 3 ? plasma->fields.e : plasma->fields.b).component[c % 3];
    energy[c] = 0;
    for (int i = 0; u && i < plasma->space->points; i++)
      energy[c] += plasma->space->weight[i] * u[i] * u[i] / 2;
    if (c >= 3) energy[c] *= pow(plasma->problem->light_speed, 2);
  }
}

void field_error_update(FieldError *error, const Plasma *plasma, const Plasma *reference, double time) {
  double energy[2 * FIELD_COMPONENTS], *ours = energy, *theirs = energy + FIELD_COMPONENTS;
  own_energies(plasma, ours);
  own_energies(reference, theirs);
  team_sum(plasma->space->team, energy, 2L * FIELD_COMPONENTS);

  if (time - error->window_start > WINDOW * time) {
    memcpy(error->earlier_peak, error->peak, sizeof error->peak);
    memset(error->peak, 0, sizeof error->peak);
    error->window_start = time;
  }
  double recent[FIELD_COMPONENTS], all = 0;
  for (int c = 0; c < FIELD_COMPONENTS; c++) {
    error->peak[c] = fmax(error->peak[c], theirs[c]);
    all += recent[c] = fmax(error->peak[c], error->earlier_peak[c]);
  }
  for (int c = 0; c < FIELD_COMPONENTS; c++) {
    const bool seeded = plasma->field_sizes.seeded[c] != 0;
    const double faintest = fmax(seeded ? 0 : FAINTEST_COMPONENT * all, plasma_round_off_energy(reference));
    if (!isfinite(ours[c]))
      error->worst = INFINITY;
    else if (ours[c] != theirs[c])
      error->worst = fmax(error->worst, fabs(ours[c] - theirs[c]) / fmax(recent[c], faintest));
  }
}

Status field_error_transfer(FieldError *error, ArchiveGroup *group, const char *name) {
  enum { COUNT = sizeof(FieldError) / sizeof(double) };
  double *numbers[COUNT];
  for (int i = 0; i < COUNT; i++) numbers[i] = (double *)error + i;
  return group_holds(group, name) ? group_numbers(group, name, numbers, COUNT) : STATUS_OK;
}
