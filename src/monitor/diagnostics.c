#include "monitor/diagnostics.h"

#include <complex.h>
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
  double mass = f->species->mass * plasma->problem->permittivity,
         kinetic = mass / 2 * scalar_integral(space, moments.square);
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

/* The mean over space of E_a exp(-2 pi i a / L), along an axis a of length L. */
static double complex first_mode(const Plasma *plasma, int axis) {
  const Mesh *space = plasma->space;
  const double k = 2 * M_PI / axis_length(&space->axis[axis]),
               *u = field_along(&plasma->field_model, plasma->fields.e, axis);
  double sum[2] = {0};
  for (int i = 0; i < space->points; i++) {
    sum[0] += space->weight[i] * u[i] * cos(k * space->position[axis][i]);
    sum[1] += space->weight[i] * u[i] * sin(k * space->position[axis][i]);
  }
  team_sum(space->team, sum, 2);
  return (sum[0] - I * sum[1]) / mesh_volume(space);
}

/* A part that is round-off counts as zero, so that the phase of a standing wave does not flip between -pi and
 * pi, and that of nothing is 0. */
static double phase_of(const Plasma *plasma, double complex mode) {
  const double round_off = sqrt(2 * plasma_round_off_energy(plasma) / mesh_volume(plasma->space));
  return atan2(fabs(cimag(mode)) > round_off ? cimag(mode) : 0,
               fabs(creal(mode)) > round_off ? creal(mode) : 0);
}

void diagnostics_measure(const Plasma *plasma, Row *row) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  const FieldModel *model = &plasma->field_model;
  Fields fields = plasma->fields;
  const double permittivity = plasma->problem->permittivity;
  double total = permittivity * plasma_background_energy(plasma);
  row->count = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) total += add_species(plasma, s, row);
  int first_energy = row->count;
  for (int c = 0; c < 3; c++)
    if (fields.e.component[c])
      row_add(row, permittivity * field_energy_e(model, fields, c), "energy_E%c", "xyz"[c]);
  for (int c = 0; c < 3; c++)
    if (fields.b.component[c])
      row_add(row, permittivity * field_energy_b(model, fields, c), "energy_B%c", "xyz"[c]);
  for (int i = first_energy; i < row->count; i++) total += row->column[i].value;
  row_add(row, total, "energy_total");
  row_add(row, permittivity * plasma_gauss_error(plasma, plasma_charge(plasma, STATE_NOW)), "gauss_error");
  for (int a = 0; a < space->dimensions; a++) {
    int c = axis_component(&space->axis[a]);
    row_add(row, cabs(first_mode(plasma, a)), "E%c_mode1", "xyz"[c]);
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
  for (int a = 0; a < plasma->space->dimensions; a++)
    row_add(row, phase_of(plasma, first_mode(plasma, a)), "E%c_mode1_phase",
            "xyz"[axis_component(&plasma->space->axis[a])]);
  if (plasma->problem->boltzmann_temperature > 0)
    row_add(row, plasma->problem->permittivity * plasma_background_energy(plasma), "energy_boltzmann");
}
