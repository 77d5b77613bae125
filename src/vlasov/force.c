#include "vlasov/force.h"

#include <math.h>

static Extremes extremes_of(const double *values, int count) {
  if (!values) return (Extremes){0, 0};
  double high = -INFINITY, low = INFINITY, not_finite = 0;
#pragma omp simd reduction(max : high) reduction(min : low) reduction(+ : not_finite)
  for (int i = 0; i < count; i++) {
    high = values[i] > high ? values[i] : high;
    low = values[i] < low ? values[i] : low;
    not_finite += 0 * values[i];
  }
  return (Extremes){not_finite == 0 ? high : INFINITY, -low};
}

ForceExtremes force_extremes(const Mesh *space, const Force *force) {
  ForceExtremes extremes;
  for (int c = 0; c < 3; c++) {
    extremes.e[c] = extremes_of(force->e[c], space->points);
    extremes.b[c] = extremes_of(force->b[c], space->points);
  }
  team_max(space->team, (double *)&extremes, sizeof extremes / sizeof(double));
  return extremes;
}

double species_fastest(const Species *species, int velocity_axis) {
  const Axis *axis = &species->velocity[velocity_axis];
  double u = fmax(fabs(axis->lower), fabs(axis->upper));
  return u / hypot(1, u * species->inverse_light_speed);
}

double force_lax_speed(const Species *species, const ForceExtremes *extremes, int velocity_axis) {
  int a = axis_component(&species->velocity[velocity_axis]);
  double force = extremes_largest(extremes->e[a]);
  for (int other = 0; other < species->velocity_axes; other++) {
    int b = axis_component(&species->velocity[other]);
    if (b != a) force += species_fastest(species, other) * extremes_largest(extremes->b[3 - a - b]);
  }
  return fabs(species_response(species)) * force;
}
