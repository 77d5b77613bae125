#include "monitor/axis_energies.h"

#include "base/memory.h"

static void add_species(Distribution *f, double mass, Row *row) {
  SCRATCH_SCOPE;
  const Species *species = f->species;
  const Gauss *gauss = &f->space->gauss;
  VelocityWeight weight[3] = {0};
  double *square[3] = {0};
  for (int a = 0; a < species->velocity_axes; a++) {
    const Axis *axis = &species->velocity[a];
    double *table = SCRATCH(double, (size_t)axis->cells * gauss->count);
    for (int i = 0; i < axis->cells * gauss->count; i++) {
      const double v = axis_node(axis, gauss, i / gauss->count, i % gauss->count);
      table[i] = v * v + axis_square_correction(axis, gauss);
    }
    weight[a].along[a] = table;
    square[a] = SCRATCH(double, f->space->points);
  }
  f->methods->integrals(f, STATE_NOW, species->velocity_axes, weight, square);
  for (int c = 0; c < 3; c++)
    for (int a = 0; a < species->velocity_axes; a++)
      if (axis_component(&species->velocity[a]) == c)
        row_add(row, mass / 2 * scalar_integral(f->space, square[a]), "energy_v%c%s%s", "xyz"[c],
                *species -> name ? "_" : "", species->name);
}

/* A relativistic energy is no sum over the axes, so it has no such parts. */
void axis_energies_add(const Plasma *plasma, Row *row) {
  for (int s = 0; s < plasma->problem->species_count; s++)
    if (plasma->f[s]->species->inverse_light_speed == 0)
      add_species(plasma->f[s], plasma->f[s]->species->mass * plasma->problem->permittivity, row);
}
