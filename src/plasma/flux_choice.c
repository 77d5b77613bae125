/* The alternating flux makes a plasma unstable that drifts fast across an axis of space: the electric and
 * magnetic forces of a ripple in its density should nearly cancel, and the one-sided curl upsets that. The
 * upwind flux cures it, but is a resistivity that grows with c and eats a static B. So a plasma gets it only
 * if it needs it. */
#include "plasma/flux_choice.h"

#include <math.h>

#include "base/memory.h"

/* Of c. By the eigenvalues of the linearised scheme, the growth rate is below 2e-4 of the plasma frequency
 * here, and up to 0.08 of it at c/2. */
static const double FASTEST_HARMLESS_DRIFT = 0.1;

/* The drift is the mean velocity of all particles at a point, weighted by q^2 / m, which is how much they
 * respond. */
FieldFlux flux_choice_for(const Problem *problem, Distribution *const species[], Vector current) {
  SCRATCH_SCOPE;
  const Mesh *space = species[0]->space;
  double *response = scalar_scratch_zeros(space), *density = SCRATCH(double, space->points);
  Vector carried = vector_scratch_zeros(current), flow = vector_scratch_zeros(current);
  for (int s = 0; s < problem->species_count; s++) {
    Distribution *f = species[s];
    const double weight = f->species->charge * f->species->charge / f->species->mass;
    f->methods->moments(
        f, &(Moments){.density = density, .flow = {flow.component[0], flow.component[1], flow.component[2]}});
    for (int i = 0; i < space->points; i++) response[i] += weight * density[i];
    vector_add(carried, weight, flow);
  }
  double *speed_across = scalar_scratch_zeros(space); /* times the response */
  for (int c = 0; c < 3; c++) {
    if (!carried.component[c] || (space->dimensions == 1 && mesh_find(space, c) == 0)) continue;
    for (int i = 0; i < space->points; i++) speed_across[i] = hypot(speed_across[i], carried.component[c][i]);
  }
  const double harmless = FASTEST_HARMLESS_DRIFT * problem->light_speed * scalar_norm(space, response);
  return scalar_norm(space, speed_across) > harmless ? FIELD_FLUX_UPWIND : FIELD_FLUX_ALTERNATING;
}
