/* The discrete Gauss law. The divergence takes face values from below; the gradient takes them from above,
 * which makes it minus the divergence's adjoint, and free of curl. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "maxwell/maxwell.h"

static double *along(const Maxwell *maxwell, Vector u, int axis) {
  return u.component[axis_component(&maxwell->space->axis[axis])];
}

/* out += scale * div u */
static void add_divergence(const Maxwell *maxwell, double scale, Vector u, double *out) {
  for (int a = 0; a < maxwell->space->dimensions; a++)
    maxwell_add_derivative(maxwell, a, BELOW, scale, along(maxwell, u, a), out);
}

/* out -= grad u. Returns the integral of |out|^2. */
static double subtract_gradient(const Maxwell *maxwell, const double *u, Vector out) {
  double square = 0;
  for (int a = 0; a < maxwell->space->dimensions; a++) {
    double *component = along(maxwell, out, a);
    maxwell_add_derivative(maxwell, a, ABOVE, -1, u, component);
    square += scalar_product(maxwell->space, component, component);
  }
  return square;
}

/* charge - div E, in scratch. */
static double *residual_of(const Maxwell *maxwell, Vector e, const double *charge) {
  int points = maxwell->space->points;
  double *residual = memcpy(SCRATCH(double, points), charge, points * sizeof *charge);
  add_divergence(maxwell, -1, e, residual);
  return residual;
}

double maxwell_gauss_error(const Maxwell *maxwell, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  const double *residual = residual_of(maxwell, e, charge);
  return sqrt(scalar_product(maxwell->space, residual, residual));
}

/* Conjugate gradients gain 16 digits in 18 sqrt(condition number) iterations at the most. */
static double most_iterations(const Maxwell *maxwell) {
  const Mesh *space = maxwell->space;
  double longest = 0;
  for (int a = 0; a < space->dimensions; a++)
    longest = fmax(longest, space->axis[a].upper - space->axis[a].lower);
  double highest = maxwell_highest_frequency(maxwell) / maxwell->light_speed, lowest = 2 * M_PI / longest;
  return 50 + 40 * highest / lowest;
}

/* Conjugate gradients on Poisson's equation, in Craig's form: it updates the field and never forms the
 * potential, whose differences would lose digits. */
void maxwell_satisfy_gauss(const Maxwell *maxwell, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  double *residual = residual_of(maxwell, e, charge);
  double norm = scalar_remove_mean(maxwell->space, residual), goal = DBL_EPSILON * norm;
  Vector direction = vector_scratch_copy(e);
  vector_zero(direction);

  for (int64_t left = (int64_t)most_iterations(maxwell); left > 0 && norm > goal; left--) {
    double square = subtract_gradient(maxwell, residual, direction);
    if (!(square > 0)) break;
    double length = norm * norm / square, before = norm;
    vector_add(e, length, direction);
    add_divergence(maxwell, -length, direction, residual);
    norm = scalar_remove_mean(maxwell->space, residual);
    vector_scale(direction, (norm / before) * (norm / before));
  }
}
