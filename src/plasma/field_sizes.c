#include "plasma/field_sizes.h"

#include <math.h>

#include "plasma/equation.h"
#include "vlasov/force.h"

/* An error of the field energies counts a component from 1e-3 of the strongest amplitude on (field_error.c).
 * A train must hold it well before that. */
static const double FAINTEST_UNSEEDED = 1e-4;

void field_sizes_raise(FieldSizes *sizes, const Mesh *space, Fields fields, double scale) {
  const Force force = force_of(fields);
  const ForceExtremes extremes = force_extremes(space, &force);
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    const Extremes range = (k < 3 ? extremes.e : extremes.b)[k % 3];
    sizes->own[k] = fmax(sizes->own[k], scale * (range.highest + range.minus_lowest) / 2);
  }
}

void field_sizes_find_seeds(FieldSizes *sizes, const FieldModel *model, double round_off_energy) {
  const double round_off = sqrt(2 * round_off_energy / mesh_volume(model->space));
  for (int k = 0; k < FIELD_COMPONENTS; k++)
    sizes->seeded[k] = sizes->own[k] * field_unit(model, k) > round_off;
}

void field_sizes_update(FieldSizes *sizes, const AppliedFields *applied, Fields fields) {
  field_sizes_raise(sizes, applied->space, fields, 1);
  for (const AppliedPart *part = applied->part; part < applied->part + applied->parts; part++)
    if (part->kind <= APPLIED_LIGHT)
      sizes->applied[3 * (part->kind == APPLIED_B) + part->component] = part->peak;
}

FieldSizes field_sizes_that_matter(FieldSizes sizes, const FieldModel *model, const AppliedFields *applied,
                                   int s) {
  const Species *species = &applied->clock->problem->species[s];
  const double accuracy = species->train.accuracy;
  if (species->charge == 0) sizes = (FieldSizes){0};
  double strongest = 0;
  for (int k = 0; k < FIELD_COMPONENTS; k++) strongest = fmax(strongest, sizes.own[k] * field_unit(model, k));
  for (int k = 0; k < FIELD_COMPONENTS; k++)
    if (sizes.seeded[k] == 0 &&
        sizes.own[k] * field_unit(model, k) < fmin(accuracy, FAINTEST_UNSEEDED) * strongest)
      sizes.own[k] = 0;
  for (const AppliedPart *part = applied->part; part < applied->part + applied->parts; part++) {
    if (part->kind != APPLIED_ACCELERATION || part->species != s || !model->equations->has_e) continue;
    const double as_field = part->peak / fabs(species_response(species)),
                 other = sizes.applied[part->component];
    sizes.applied[part->component] = other > 0 ? fmin(other, as_field) : as_field;
  }
  return sizes;
}

Status field_sizes_transfer(FieldSizes *sizes, const Problem *problem, ArchiveGroup *group) {
  double *numbers[2 * FIELD_COMPONENTS];
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    numbers[k] = &sizes->own[k];
    numbers[FIELD_COMPONENTS + k] = &sizes->seeded[k];
  }
  if (group_holds(group, "field_sizes"))
    return group_numbers(group, "field_sizes", numbers, 2 * FIELD_COMPONENTS);
  for (int k = 0; k < FIELD_COMPONENTS; k++) sizes->seeded[k] = problem_seeds(problem, k);
  return STATUS_OK;
}
