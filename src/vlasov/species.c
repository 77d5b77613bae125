#include "vlasov/species.h"

#include <string.h>

double species_density_of(const Species *species, const Function *function, const Gauss *gauss,
                          const double at[COORDINATE_COUNT]) {
  double there[COORDINATE_COUNT];
  memcpy(there, at, sizeof there);
  const int n = gauss->count;
  double density = 0;
  for (int64_t point = (int64_t)species_velocity_points(species, n - 1) - 1; point >= 0; point--) {
    double weight = 1;
    int64_t rest = point;
    for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++) {
      int index = (int)(rest % ((int64_t)axis->cells * n));
      rest /= (int64_t)axis->cells * n;
      there[axis->coordinate] = axis_node(axis, gauss, index / n, index % n);
      weight *= axis_weight(axis, gauss, index % n);
    }
    density += weight * function->evaluate(function->context, there);
  }
  return density;
}
