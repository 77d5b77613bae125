#include "vlasov/relativity.h"

#include <math.h>

double relativity_least_gamma(const Species *species) {
  double gamma = 1;
  for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++)
    gamma = hypot(gamma, fmax(fmax(axis->lower, -axis->upper), 0) * species->inverse_light_speed);
  return gamma;
}

void relativity_responding_density(Distribution *f, double *density) {
  if (f->species->inverse_light_speed > 0)
    f->methods->integrals(f, STATE_NOW, 1, &(VelocityWeight){.over_gamma = true}, &density);
  else
    f->methods->moments(f, &(Moments){.density = density});
}
