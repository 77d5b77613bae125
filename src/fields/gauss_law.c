/* The discrete Gauss laws. The divergence of E takes face values from below; the gradient takes them from
 * above, which makes it minus the divergence's adjoint, and free of curl. The divergence of B takes them from
 * above, as curl E does, so that the time step keeps it. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "fields/gauss_law.h"

static double *along(const FieldModel *model, Vector u, int axis) {
  return u.component[axis_component(&model->space->axis[axis])];
}

/* out += scale * div u */
static void add_divergence(const FieldModel *model, double scale, Vector u, double *out) {
  for (int a = 0; a < model->space->dimensions; a++)
    field_add_derivative(model, a, BELOW, scale, along(model, u, a), out);
}

/* out -= grad u. Returns the integral of |out|^2. */
static double subtract_gradient(const FieldModel *model, const double *u, Vector out) {
  double square = 0;
  for (int a = 0; a < model->space->dimensions; a++) {
    double *component = along(model, out, a);
    field_add_derivative(model, a, ABOVE, -1, u, component);
    square += scalar_product(model->space, component, component);
  }
  return square;
}

/* charge - div E, in scratch. */
static double *residual_of(const FieldModel *model, Vector e, const double *charge) {
  int points = model->space->points;
  double *residual = memcpy(SCRATCH(double, points), charge, points * sizeof *charge);
  add_divergence(model, -1, e, residual);
  return residual;
}

double gauss_law_error(const FieldModel *model, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  return scalar_norm(model->space, residual_of(model, e, charge));
}

static double longest_side(const Mesh *space) {
  double longest = 0;
  for (int a = 0; a < space->dimensions; a++) longest = fmax(longest, axis_length(&space->axis[a]));
  return longest;
}

/* If div d = r, then |r|^2 = -(d, grad r) <= |d| |grad r|. */
double gauss_law_least_false_field(const FieldModel *model, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  double *residual = residual_of(model, e, charge), norm = scalar_remove_mean(model->space, residual);
  Vector gradient = vector_scratch_copy(e);
  vector_zero(gradient);
  double slope = sqrt(subtract_gradient(model, residual, gradient));
  return slope * longest_side(model->space) > norm ? norm * norm / slope : 0; /* else r is a constant */
}

double gauss_law_divergence_b(const FieldModel *model, Vector b) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  double *divergence = memset(SCRATCH(double, space->points), 0, space->points * sizeof(double));
  for (int a = 0; a < space->dimensions; a++)
    if (along(model, b, a)) field_add_derivative(model, a, ABOVE, 1, along(model, b, a), divergence);
  return scalar_norm(space, divergence);
}

/* Conjugate gradients gain 16 digits in 18 sqrt(condition number) iterations at the most. */
static double most_iterations(const FieldModel *model) {
  double highest = field_highest_wavenumber(model);
  double lowest = 2 * M_PI / longest_side(model->space);
  return 50 + 40 * highest / lowest;
}

/* Conjugate gradients on Poisson's equation, in Craig's form: it updates the field and never forms the
 * potential, whose differences would lose digits.
 *
 * No field has a constant divergence, so a constant left in the residual would be divided by a gradient of
 * round-off. Hence the goal is the round-off of the residual with its mean, and not of what is left without
 * it, which in a uniform plasma is nothing but such a constant. And in exact arithmetic no step is longer
 * than 1 / k^2, for the lowest wavenumber k of the mesh, which is above 2 / (the longest side) even with one
 * cell: a longer step shows that only round-off is left. */
void gauss_law_satisfy(const FieldModel *model, Vector e, const double *charge) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  double *residual = residual_of(model, e, charge);
  const double goal = DBL_EPSILON * scalar_norm(space, residual);
  const double longest_step = pow(longest_side(space) / 2, 2);
  scalar_remove_mean(space, residual);
  double norm = scalar_remove_mean(space, residual); /* again, for the round-off of the first mean */
  Vector direction = vector_scratch_copy(e);
  vector_zero(direction);

  for (int64_t left = (int64_t)most_iterations(model); left > 0 && norm > goal; left--) {
    double length = norm * norm / subtract_gradient(model, residual, direction), before = norm;
    if (!(length <= longest_step)) break;
    vector_add(e, length, direction);
    add_divergence(model, -length, direction, residual);
    norm = scalar_remove_mean(space, residual);
    vector_scale(direction, (norm / before) * (norm / before));
  }
}
