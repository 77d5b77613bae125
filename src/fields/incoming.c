#include "fields/incoming.h"

#include "base/memory.h"
#include "fields/cell_parts.h"

/* With (i, j, k) in cyclic order, light that travels up the axis i has c B_k = E_j and c B_j = -E_k. */
static double magnetic_sign(const FieldModel *model, Entrance entrance) {
  const int i = axis_component(&model->space->axis[entrance.axis]);
  return (entrance.side == BELOW) == (entrance.component == (i + 1) % 3) ? 1 : -1;
}

static double *magnetic_part(const FieldModel *model, Entrance entrance, Fields fields) {
  return fields.b.component[3 - axis_component(&model->space->axis[entrance.axis]) - entrance.component];
}

double *incoming_wave(const FieldModel *model, Entrance entrance, Fields fields) {
  const double *e = fields.e.component[entrance.component], *b = magnetic_part(model, entrance, fields);
  const double c = magnetic_sign(model, entrance) * model->light_speed;
  double *wave = SCRATCH(double, model->space->points);
  for (int i = 0; i < model->space->points; i++) wave[i] = (e[i] + c * b[i]) / 2;
  return wave;
}

/* The face values obey E + c B = 2 wave. Under the alternating flux E answers for that at a lower end, and B
 * at an upper one; under the others they share it (maxwell.c). */
void incoming_add(const FieldModel *model, Entrance entrance, const double *wave, Fields rate) {
  const Mesh *space = model->space;
  const double flux = 2 * cells_unit_flux(space, entrance.axis);
  const double of_e = model->flux == FIELD_FLUX_ALTERNATING ? entrance.side == BELOW : 0.5;
  cells_add_trace_part(space, entrance.axis, entrance.side, of_e * flux * model->light_speed, wave,
                       rate.e.component[entrance.component]);
  cells_add_trace_part(space, entrance.axis, entrance.side,
                       (1 - of_e) * flux * magnetic_sign(model, entrance), wave,
                       magnetic_part(model, entrance, rate));
  field_fit_ends(model, rate);
}
