#include "fields/wall_potential.h"

#include "base/memory.h"
#include "fields/cell_parts.h"
#include "fields/gauss_law.h"

/* Q 1, of cell_parts.h: its trace at that end is 1. In scratch. */
static double *unit_trace(const Mesh *space, int axis, Side side) {
  double *ones = SCRATCH(double, space->points), *part = scalar_scratch_zeros(space);
  for (int i = 0; i < space->points; i++) ones[i] = 1;
  cells_add_trace_part(space, axis, side, 1, ones, part);
  return part;
}

/* A potential with the trace 1 at one lower conductor and 0 at the others. Where two or three of them meet,
 * each has an equal share. In scratch. */
static double *lower_wall_potential(const FieldModel *model, int axis) {
  const Mesh *space = model->space;
  double *potential = unit_trace(space, axis, BELOW), *other[2];
  for (int k = 0; k < 2; k++) {
    int a = (axis + 1 + k) % 3;
    other[k] = model->ends.at[a][BELOW] == FIELD_END_CONDUCTOR ? unit_trace(space, a, BELOW)
                                                               : scalar_scratch_zeros(space);
  }
  for (int i = 0; i < space->points; i++)
    potential[i] *= 1 - (other[0][i] + other[1][i]) / 2 + other[0][i] * other[1][i] / 3;
  return potential;
}

void wall_potential_add(const FieldModel *model, int axis, Side side, double scale, double *potential,
                        Vector e) {
  SCRATCH_SCOPE;
  const Mesh *space = model->space;
  if (side == ABOVE) { /* the potential is 0 but for its face value there */
    double *normal = field_along(model, e, axis), *part = unit_trace(space, axis, ABOVE);
    for (int i = 0; i < space->points; i++) normal[i] -= scale * cells_unit_flux(space, axis) * part[i];
    return;
  }
  double *own = lower_wall_potential(model, axis);
  for (int i = 0; i < space->points; i++) own[i] *= scale;
  for (int i = 0; potential && i < space->points; i++) potential[i] += own[i];
  gauss_law_subtract_gradient(model, own, e);
}
