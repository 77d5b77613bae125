#include "plasma/field_sizes.h"

#include <math.h>

#include "base/memory.h"
#include "plasma/equation.h"
#include "vlasov/force.h"

/* A strong field has the energy that the particles would have at the edge of their velocity box. */
double field_round_off_energy(const Plasma *plasma) {
  double energy = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Species *species = &plasma->problem->species[s];
    double speed = fmax(fabs(species->velocity[0].lower), fabs(species->velocity[0].upper));
    energy += species->mass / 2 * speed * speed *
              (fabs(plasma->ledger[s].start_particles) + plasma->ledger[s].most_gained);
  }
  return 1e-22 * energy;
}

static void raise_to(Plasma *plasma, Fields fields, double scale) {
  const Force force = force_of(fields);
  const ForceExtremes extremes = force_extremes(plasma->space, &force);
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    const Extremes range = (k < 3 ? extremes.e : extremes.b)[k % 3];
    double *own = &plasma->field_sizes.own[k];
    *own = fmax(*own, scale * (range.highest + range.minus_lowest) / 2);
  }
}

/* A wave may be seeded by its current alone. Its rate of change then tells the amplitude that it is about to
 * have. A snapshot has told which components are seeded, since its others hold the errors of the run before.
 */
void field_sizes_start(Plasma *plasma) {
  SCRATCH_SCOPE;
  raise_to(plasma, plasma->fields, 1);
  if (plasma->plasma_frequency > 0)
    raise_to(plasma, field_rate(&plasma->field_model, plasma->fields, plasma->current),
             1 / plasma->plasma_frequency);
  const double round_off = sqrt(2 * field_round_off_energy(plasma) / mesh_volume(plasma->space));
  for (int k = 0; k < FIELD_COMPONENTS && !plasma->start_source; k++)
    plasma->field_sizes.seeded[k] =
        plasma->field_sizes.own[k] * (k < 3 ? 1 : plasma->problem->light_speed) > round_off;
}

void field_sizes_update(Plasma *plasma) {
  bool any_train = false;
  for (int s = 0; s < plasma->problem->species_count; s++) any_train |= plasma->f[s]->is_train;
  if (!any_train || !plasma->field_model.equations->has_e) return;
  raise_to(plasma, plasma->fields, 1);
  for (const AppliedPart *part = plasma->applied->part; part < plasma->applied->part + plasma->applied->parts;
       part++)
    plasma->field_sizes.applied[3 * part->magnetic + part->component] = part->peak;
}

Status field_sizes_transfer(Plasma *plasma, ArchiveGroup *group) {
  FieldSizes *sizes = &plasma->field_sizes;
  double *numbers[2 * FIELD_COMPONENTS];
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    numbers[k] = &sizes->own[k];
    numbers[FIELD_COMPONENTS + k] = &sizes->seeded[k];
  }
  if (group_holds(group, "field_sizes"))
    return group_numbers(group, "field_sizes", numbers, 2 * FIELD_COMPONENTS);
  for (int k = 0; k < FIELD_COMPONENTS; k++)
    sizes->seeded[k] = (k < 3 ? plasma->problem->e_start : plasma->problem->b_start)[k % 3].arguments != 0;
  return STATUS_OK;
}
