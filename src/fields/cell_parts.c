#include "fields/cell_parts.h"

#include "base/simd.h"

/* A projection in one cell, times a scale: out_i += shape_i * (the sum over j of test_j u_j). */
typedef struct {
  double shape[MAX_NODES], test[MAX_NODES];
} CellProjection;

static CellProjection projection_onto(const Gauss *gauss, const double shape[], double scale) {
  double square = 0;
  for (int j = 0; j < gauss->count; j++) square += gauss->weight[j] * shape[j] * shape[j];
  CellProjection projection = {0};
  for (int j = 0; j < gauss->count; j++) {
    projection.shape[j] = shape[j];
    projection.test[j] = scale * gauss->weight[j] * shape[j] / square;
  }
  return projection;
}

KERNEL void add_in_points(int n, int stride, CellProjection projection, Range points, const double *u,
                          double *out) {
  for (int plane = points.first; plane < points.first + points.count; plane += n * stride)
    for (int line = plane; line < plane + stride; line++) {
      double amount = 0;
      for (int j = 0; j < n; j++) amount += projection.test[j] * u[line + j * stride];
      for (int i = 0; i < n; i++) out[line + i * stride] += projection.shape[i] * amount;
    }
}

/* At degree 1, where the loops are shortest, their sizes become constants. */
static void add_in_cells(const Mesh *space, int axis, const CellProjection *projection, Range cells,
                         const double *u, double *out) {
  const int n = space->gauss.count, stride = space->node_stride[axis];
  const Range points = {cells.first * space->nodes, cells.count * space->nodes};
  if (n != 2)
    add_in_points(n, stride, *projection, points, u, out);
  else if (stride == 1)
    add_in_points(2, 1, *projection, points, u, out);
  else if (stride == 2)
    add_in_points(2, 2, *projection, points, u, out);
  else
    add_in_points(2, 4, *projection, points, u, out);
}

void cells_place(const Mesh *space, int own_cell, int place[3]) {
  place[0] = place[1] = place[2] = 0;
  for (int a = space->dimensions - 1, rest = mesh_cell_number(space, own_cell); a >= 0; a--) {
    place[a] = rest % space->axis[a].cells;
    rest /= space->axis[a].cells;
  }
}

/* The trace is the sum of l_j(end) u_j, which is the scalar product of u with l_j(end) / w_j. */
void cells_add_trace_part(const Mesh *space, int axis, Side side, double scale, const double *u,
                          double *out) {
  const Gauss *gauss = &space->gauss;
  double shape[MAX_NODES] = {0};
  for (int j = 0; j < gauss->count; j++)
    shape[j] = (side == BELOW ? gauss->at_lower : gauss->at_upper)[j] / gauss->weight[j];
  const CellProjection projection = projection_onto(gauss, shape, scale);
  const int at_end = side == BELOW ? 0 : space->axis[axis].cells - 1;
  for (int cell = 0; cell < space->points / space->nodes; cell++) {
    int place[3];
    cells_place(space, cell, place);
    if (place[axis] == at_end) add_in_cells(space, axis, &projection, (Range){cell, 1}, u, out);
  }
}

/* By the Christoffel-Darboux formula, P_p(x_j) is proportional to (1 - x_j) l_j(1) / w_j. */
void cells_add_highest_part(const Mesh *space, int axis, double scale, const double *u, double *out) {
  const Gauss *gauss = &space->gauss;
  double shape[MAX_NODES] = {0};
  for (int j = 0; j < gauss->count; j++)
    shape[j] = (1 - gauss->node[j]) * gauss->at_upper[j] / gauss->weight[j];
  const CellProjection projection = projection_onto(gauss, shape, scale);
  add_in_cells(space, axis, &projection, (Range){0, space->points / space->nodes}, u, out);
}
