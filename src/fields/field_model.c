#include "fields/field_model.h"

#include <math.h>

#include "base/memory.h"

const FieldEquations no_field_equations = {0};

FieldModel field_model_on(const FieldEquations *equations, const Mesh *space, double light_speed) {
  FieldModel model = {.equations = equations, .space = space, .light_speed = light_speed};
  for (int a = 0; a < space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      model.minus_derivative[a][side] =
          stencil_unscaled(stencil_one_sided(&space->axis[a], &space->gauss, side), &space->gauss);
  return model;
}

void field_add_derivative(const FieldModel *model, int axis, Side side, double scale, const double *u,
                          double *out) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  double *minus_derivative = SCRATCH(double, space->points);
  mesh_apply(space, axis, &model->minus_derivative[axis][side], 1, u, 1, &minus_derivative);
  for (int i = 0; i < space->points; i++) out[i] -= scale * minus_derivative[i];
}

Fields field_rate(const FieldModel *model, Fields fields, Vector current) {
  Fields rate = {vector_scratch_zeros(fields.e), vector_scratch_zeros(fields.b)};
  if (model->equations->add_rate) model->equations->add_rate(model, fields, current, rate);
  return rate;
}

Fields field_without_zeros(const FieldModel *model, Fields fields) {
  if (model->equations->has_light) return fields;
  for (int c = 0; c < 3; c++) {
    fields.b.component[c] = NULL;
    if (!model->equations->has_e || mesh_find(model->space, c) < 0) fields.e.component[c] = NULL;
  }
  return fields;
}

static double half_square(const Mesh *space, const double *u) {
  return u ? scalar_product(space, u, u) / 2 : 0;
}

double field_energy_e(const FieldModel *model, Fields fields, int component) {
  return half_square(model->space, fields.e.component[component]);
}

double field_energy_b(const FieldModel *model, Fields fields, int component) {
  double c = model->light_speed;
  return c * c * half_square(model->space, fields.b.component[component]);
}

double field_energy(const FieldModel *model, Fields fields) {
  double energy = 0;
  for (int c = 0; c < 3; c++) {
    energy += field_energy_e(model, fields, c);
    energy += field_energy_b(model, fields, c);
  }
  return energy;
}

double field_highest_wavenumber(const FieldModel *model) {
  /* By degree, the norm of the one-sided derivative on cells of width 1. */
  static const double wavenumber[MAX_NODES] = {2, 6, 2 / 0.164, 2 / 0.095, 2 / 0.061};
  const Mesh *space = model->space;
  double k = 0;
  for (int a = 0; a < space->dimensions; a++)
    k = hypot(k, wavenumber[space->gauss.count - 1] / axis_width(&space->axis[a]));
  return k;
}
