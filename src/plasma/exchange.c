#include "plasma/exchange.h"

#include <math.h>

/* The mean of exp(-rate t) over a unit of time. */
static double mean_decay(double rate) {
  return rate == 0 ? 1 : -expm1(-rate) / rate;
}

/* Time is in units of h. The slip u_a - u_b decays at the sum of the two rates, and its square heats both
 * species. The gap T_a - T_b decays at the sum of their rates of cooling. */
void exchange(Collider *a, Collider *b, double nu_h, int axes) {
  const Motion of_a = collider_motion(a), of_b = collider_motion(b);
  const double reverse = nu_h * exchange_rate_ratio(a, b), slowing = nu_h + reverse, mass = a->mass + b->mass;
  const double mean_slip = mean_decay(slowing);
  double square = 0; /* |slip|^2 / d */
  for (int k = 0; k < axes; k++) {
    const double slip = of_a.drift[k] - of_b.drift[k];
    a->change.drift[k] -= nu_h * mean_slip * slip;
    b->change.drift[k] += reverse * mean_slip * slip;
    square += slip * slip / axes;
  }
  const double cooling_a = 2 * nu_h * a->mass / mass, cooling_b = 2 * reverse * b->mass / mass,
               cooling = cooling_a + cooling_b;
  const double heat =
      a->density * cooling_a * mass * square * mean_decay(2 * slowing); /* of n_a T_a + n_b T_b */
  const double gap = a->mass * of_a.temperature - b->mass * of_b.temperature;
  const double heated = exp(-fmin(cooling, 2 * slowing)) * mean_decay(fabs(cooling - 2 * slowing));
  const double widening =
      gap * expm1(-cooling) + (cooling_a * b->mass - cooling_b * a->mass) * square * heated;
  const double density = a->density + b->density;
  a->change.temperature += (heat + b->density * widening) / (density * a->mass);
  b->change.temperature += (heat - a->density * widening) / (density * b->mass);
}
