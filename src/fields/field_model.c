#include "fields/field_model.h"

#include <math.h>

#include "base/memory.h"
#include "fields/cell_parts.h"

const FieldEquations no_field_equations = {0};

FieldModel field_model_on(const FieldEquations *equations, const Mesh *space, double light_speed) {
  FieldModel model = {.equations = equations, .space = space, .light_speed = light_speed};
  const Gauss *gauss = &space->gauss;
  for (int a = 0; a < space->dimensions; a++) {
    for (Side side = BELOW; side <= ABOVE; side++)
      model.minus_derivative[a][side] =
          stencil_unscaled(stencil_one_sided(&space->axis[a], gauss, side), gauss);
    model.central[a] = stencil_unscaled(stencil_central(&space->axis[a], gauss), gauss);
    model.dissipative[a] = stencil_unscaled(stencil_dissipative(&space->axis[a], gauss), gauss);
  }
  return model;
}

/* out += scale * (stencil u) */
static void add_stencil(const Mesh *space, int axis, const Stencil *stencil, double scale, const double *u,
                        double *out) {
  SCRATCH_SCOPE;
  double *applied = SCRATCH(double, space->points);
  mesh_apply(space, axis, stencil, 1, u, 1, &applied);
  for (int i = 0; i < space->points; i++) out[i] += scale * applied[i];
}

void field_add_derivative(const FieldModel *model, int axis, Side side, double scale, const double *u,
                          double *out) {
  add_stencil(model->space, axis, &model->minus_derivative[axis][side], -scale, u, out);
}

/* The stencils see zeros beyond an end. An image there adds half of its value to the flux through that end.
 */
static void add_image(const Mesh *space, int axis, Side side, double scale, const double *u, double *out) {
  if (scale != 0 && !axis_is_periodic(&space->axis[axis]))
    cells_add_trace_part(space, axis, side, scale * cells_unit_flux(space, axis) / 2, u, out);
}

void field_add_central_derivative(const FieldModel *model, int axis, const double image[2], double scale,
                                  const double *u, double *out) {
  add_stencil(model->space, axis, &model->central[axis], -scale, u, out);
  add_image(model->space, axis, BELOW, -scale * image[BELOW], u, out);
  add_image(model->space, axis, ABOVE, scale * image[ABOVE], u, out);
}

void field_add_dissipation(const FieldModel *model, int axis, const double image[2], double scale,
                           const double *u, double *out) {
  add_stencil(model->space, axis, &model->dissipative[axis], scale, u, out);
  for (Side side = BELOW; side <= ABOVE; side++)
    add_image(model->space, axis, side, scale * image[side], u, out);
}

Fields field_advance(const FieldModel *model, double h, const FieldSources *sources, Fields fields) {
  const Fields middle = fields_scratch_copy(fields);
  if (model->equations->advance) model->equations->advance(model, h, sources, fields, middle);
  return middle;
}

Fields field_rate(const FieldModel *model, Fields fields, Vector current) {
  Fields rate = {vector_scratch_zeros(fields.e), vector_scratch_zeros(fields.b)};
  if (model->equations->add_rate) model->equations->add_rate(model, fields, current, rate);
  return rate;
}

Fields field_as_felt(const FieldModel *model, Fields fields) {
  if (model->equations->coupled_part)
    fields =
        (Fields){model->equations->coupled_part(model, fields.e),
                 model->equations->has_light ? model->equations->coupled_part(model, fields.b) : fields.b};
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

/* By degree, on cells of width 1: the norm of the derivative. For the upwind flux it is 2 over the longest
 * stable step of leapfrog, at c = 1. */
static const double wavenumber[][MAX_NODES] = {
    [FIELD_FLUX_ALTERNATING] = {2, 6, 2 / 0.164, 2 / 0.095, 2 / 0.061},
    [FIELD_FLUX_CENTRAL] = {1, 4.01, 8.09, 13.3, 19.7},
    [FIELD_FLUX_UPWIND] = {2, 6.5, 13.3, 22.3, 33.9}};

/* The axes' wavenumbers add as a vector's components do, but their rates of damping add outright. */
static double highest_wavenumber(const Mesh *space, const Axis axes[], FieldFlux flux) {
  double k = 0;
  for (int a = 0; a < space->dimensions; a++) {
    const double along = wavenumber[flux][space->gauss.count - 1] / axis_width(&axes[a]);
    k = flux == FIELD_FLUX_UPWIND ? k + along : hypot(k, along);
  }
  return k;
}

double field_highest_wavenumber(const FieldModel *model) {
  return highest_wavenumber(model->space, model->space->axis, FIELD_FLUX_ALTERNATING);
}

double field_highest_light_frequency(const FieldModel *model, const Axis space[]) {
  return model->light_speed * highest_wavenumber(model->space, space, model->flux);
}
