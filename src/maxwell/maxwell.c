#include "maxwell/maxwell.h"

#include <math.h>

#include "base/events.h"
#include "base/memory.h"

Maxwell maxwell_on(const Mesh *space, double light_speed) {
  Maxwell maxwell = {.space = space, .light_speed = light_speed};
  for (int a = 0; a < space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      maxwell.minus_derivative[a][side] =
          stencil_unscaled(stencil_one_sided(&space->axis[a], &space->gauss, side), &space->gauss);
  return maxwell;
}

void maxwell_add_derivative(const Maxwell *maxwell, int axis, Side side, double scale, const double *u,
                            double *out) {
  SCRATCH_SCOPE;
  const Mesh *space = maxwell->space;
  double *minus_derivative = SCRATCH(double, space->points);
  mesh_apply(space, axis, &maxwell->minus_derivative[axis][side], 1, u, 1, &minus_derivative);
  for (int i = 0; i < space->points; i++) out[i] -= scale * minus_derivative[i];
}

/* out += scale * curl u. With (i, j, k) in cyclic order, d/dx_i takes u_j to out_k, and -u_k to out_j. */
static void add_curl(const Maxwell *maxwell, Side side, double scale, Vector u, Vector out) {
  event_begin(EVENT_MAXWELL);
  for (int a = 0; a < maxwell->space->dimensions; a++) {
    int i = axis_component(&maxwell->space->axis[a]), j = (i + 1) % 3, k = (i + 2) % 3;
    if (u.component[j]) maxwell_add_derivative(maxwell, a, side, scale, u.component[j], out.component[k]);
    if (u.component[k]) maxwell_add_derivative(maxwell, a, side, -scale, u.component[k], out.component[j]);
  }
  event_end(EVENT_MAXWELL);
}

void maxwell_advance_b(const Maxwell *maxwell, double h, Vector e, Vector b) {
  add_curl(maxwell, ABOVE, -h, e, b);
}

void maxwell_advance_e(const Maxwell *maxwell, double h, Vector b, Vector current, Vector e) {
  add_curl(maxwell, BELOW, h * maxwell->light_speed * maxwell->light_speed, b, e);
  vector_add(e, -h, current);
}

Fields maxwell_rate(const Maxwell *maxwell, Fields fields, Vector current) {
  Fields rate = {vector_scratch_copy(fields.e), vector_scratch_copy(fields.b)};
  vector_zero(rate.e);
  vector_zero(rate.b);
  maxwell_advance_e(maxwell, 1, fields.b, current, rate.e);
  maxwell_advance_b(maxwell, 1, fields.e, rate.b);
  return rate;
}

static double half_square(const Mesh *space, const double *u) {
  return u ? scalar_product(space, u, u) / 2 : 0;
}

double maxwell_energy_e(const Maxwell *maxwell, Fields fields, int component) {
  return half_square(maxwell->space, fields.e.component[component]);
}

double maxwell_energy_b(const Maxwell *maxwell, Fields fields, int component) {
  double c = maxwell->light_speed;
  return c * c * half_square(maxwell->space, fields.b.component[component]);
}

double maxwell_energy(const Maxwell *maxwell, Fields fields) {
  double energy = 0;
  for (int c = 0; c < 3; c++) {
    energy += maxwell_energy_e(maxwell, fields, c);
    energy += maxwell_energy_b(maxwell, fields, c);
  }
  return energy;
}

double maxwell_highest_frequency(const Maxwell *maxwell) {
  /* By degree, the norm of the one-sided derivative on cells of width 1. */
  static const double wavenumber[MAX_NODES] = {2, 6, 2 / 0.164, 2 / 0.095, 2 / 0.061};
  const Mesh *space = maxwell->space;
  double k = 0;
  for (int a = 0; a < space->dimensions; a++)
    k = hypot(k, wavenumber[space->gauss.count - 1] / axis_width(&space->axis[a]));
  return maxwell->light_speed * k;
}
