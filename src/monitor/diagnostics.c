#include "monitor/diagnostics.h"

#include <math.h>

#include "base/memory.h"
#include "monitor/axis_energies.h"
#include "vlasov/train/exact_cores.h"

/* Returns the species' kinetic energy. */
static double add_species(const Plasma *plasma, int s, Row *row) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  Distribution *f = plasma->f[s];
  Moments moments = {.density = SCRATCH(double, space->points), .square = SCRATCH(double, space->points)};
  double **momentum = f->species->inverse_light_speed > 0 ? moments.momentum : moments.flow;
  for (int c = 0; c < 3; c++)
    if (problem_has_e(plasma->problem, c)) momentum[c] = SCRATCH(double, space->points);
  f->methods->moments(f, &moments);

  const char *name = f->species->name, *join = *name ? "_" : "";
  double mass = f->species->mass, kinetic = mass / 2 * scalar_integral(space, moments.square);
  row_add(row, scalar_integral(space, moments.density), "particles%s%s", join, name);
  row_add(row, plasma->ledger[s].lost, "particles_lost%s%s", join, name);
  for (int c = 0; c < 3; c++)
    if (momentum[c])
      row_add(row, mass * scalar_integral(space, momentum[c]), "momentum_%c%s%s", "xyz"[c], join, name);
  row_add(row, kinetic, "energy_kinetic%s%s", join, name);
  row_add(row, f->methods->norm(f), "f_l2%s%s", join, name);

  Storage storage = plasma_stands_in_for_train(plasma, s) ? exact_cores_storage(f) : f->methods->storage(f);
  for (int k = 0; k < storage.bonds; k++) row_add(row, storage.rank[k], "rank_%d%s%s", k + 1, join, name);
  if (storage.bonds) row_add(row, storage.compression, "compression%s%s", join, name);
  return kinetic;
}

/* |the mean over space of u exp(-2 pi i a / L)|, along an axis a of length L. */
static double first_mode(const Mesh *space, int axis, const double *u) {
  double k = 2 * M_PI / (space->axis[axis].upper - space->axis[axis].lower), sum[2] = {0};
  for (int i = 0; i < space->points; i++) {
    sum[0] += space->weight[i] * u[i] * cos(k * space->position[axis][i]);
    sum[1] += space->weight[i] * u[i] * sin(k * space->position[axis][i]);
  }
  team_sum(space->team, sum, 2);
  return hypot(sum[0], sum[1]) / mesh_volume(space);
}

void diagnostics_measure(const Plasma *plasma, Row *row) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  const FieldModel *model = &plasma->field_model;
  Fields fields = plasma->fields;
  double total = 0;
  row->count = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) total += add_species(plasma, s, row);
  int first_energy = row->count;
  for (int c = 0; c < 3; c++)
    if (fields.e.component[c]) row_add(row, field_energy_e(model, fields, c), "energy_E%c", "xyz"[c]);
  for (int c = 0; c < 3; c++)
    if (fields.b.component[c]) row_add(row, field_energy_b(model, fields, c), "energy_B%c", "xyz"[c]);
  for (int i = first_energy; i < row->count; i++) total += row->column[i].value;
  row_add(row, total, "energy_total");
  row_add(row, plasma_gauss_error(plasma, plasma_charge(plasma, STATE_NOW)), "gauss_error");
  for (int a = 0; a < space->dimensions; a++) {
    int c = axis_component(&space->axis[a]);
    row_add(row, first_mode(space, a, fields.e.component[c]), "E%c_mode1", "xyz"[c]);
  }
}

void diagnostics_add_details(const Plasma *plasma, Row *row) {
  if (plasma->problem->species[0].velocity_axes > 1) /* with one there is no B */
    row_add(row, gauss_law_divergence_b(&plasma->field_model, plasma->fields.b), "div_b_error");
  row_add(row, plasma->plasma_frequency, "plasma_frequency");
  axis_energies_add(plasma, row);
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const char *name = plasma->problem->species[s].name, *join = *name ? "_" : "";
    row_add(row, plasma->ledger[s].absorbed, "particles_absorbed%s%s", join, name);
    row_add(row, plasma->ledger[s].added, "particles_added%s%s", join, name);
  }
}
