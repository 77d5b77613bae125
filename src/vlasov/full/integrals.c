#include "vlasov/full/integrals.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

/* The integral over the block's velocities of f times a factor, whose rows for the nodes are `pitch` apart.
 */
static double integrate(const FullGrid *grid, State state, int point, const double *factor, ptrdiff_t pitch) {
  double sum = 0;
  for (int node = 0; node < grid->nodes; node++)
    sum += grid->root_weight[node] *
           row_dot(full_grid_row(grid, state, point, node), factor + node * pitch, grid->row);
  return sum / grid->space->root_weight[point];
}

/* v^2, as [node][cell] in rows. For a relativistic species it is 2 c^2 (gamma - 1) = 2 u^2 / (gamma + 1),
 * where the second form subtracts nothing, and so keeps its digits however large c is. */
static const double *speed_squared(const FullGrid *grid) {
  double *square = SCRATCH(double, grid->nodes * grid->pitch);
  memset(square, 0, grid->nodes * grid->pitch * sizeof *square);
  for (int node = 0; node < grid->nodes; node++) {
    const double *inverse_gamma = full_grid_inverse_gamma(grid, node);
    double *row = square + node * grid->pitch;
    for (int a = 0; a < grid->dimensions; a++) {
      const double *v = full_grid_velocity(grid, a, node);
      const double correction = axis_square_correction(grid->axis[a].axis, &grid->space->gauss);
      for (ptrdiff_t cell = 0; cell < grid->cells; cell++) row[cell] += v[cell] * v[cell] + correction;
    }
    for (ptrdiff_t cell = 0; inverse_gamma && cell < grid->cells; cell++)
      row[cell] *= 2 * inverse_gamma[cell] / (1 + inverse_gamma[cell]);
  }
  return square;
}

void full_grid_moments(const FullGrid *grid, const Moments *moments) {
  SCRATCH_SCOPE;
  enum { DENSITY, SQUARE, FLOW, MOMENTUM = FLOW + 3, COUNT = MOMENTUM + 3 };
  double *sums[COUNT] = {moments->density, moments->square}, *part[COUNT];
  for (int c = 0; c < 3; c++) {
    sums[FLOW + c] = moments->flow[c];
    sums[MOMENTUM + c] = moments->momentum[c];
  }
  block_begin_sums(grid->block, grid->space->nodes, COUNT, sums, part);
  const double *square = moments->square ? speed_squared(grid) : NULL;
  double *ones = SCRATCH(double, grid->pitch);
  for (ptrdiff_t cell = 0; cell < grid->pitch; cell++) ones[cell] = 1;
  FullGrid without_gamma = *grid; /* its flow is the momentum */
  without_gamma.inverse_gamma = NULL;

  const unsigned saved = denormals_off();
  for (int point = 0; point < grid->space->points; point++) {
    if (part[DENSITY]) part[DENSITY][point] = integrate(grid, STATE_NOW, point, ones, 0);
    if (square) part[SQUARE][point] = integrate(grid, STATE_NOW, point, square, grid->pitch);
    for (int m = FLOW; m < COUNT; m += 3)
      if (part[m] || part[m + 1] || part[m + 2])
        full_grid_add_flow(m == FLOW ? grid : &without_gamma, STATE_NOW, point, grid->row, part + m);
  }
  denormals_restore(saved);
  block_end_sums(grid->block, grid->space->nodes, COUNT, sums, part);
}

/* Multiplies a row by a table over the points of one axis. */
static void multiply_along(const FullGrid *grid, int axis, int node, const double *table, double *row) {
  const RowAxis *along = &grid->axis[axis];
  const ptrdiff_t n = grid->space->gauss.count;
  table += along->cells.first * n + full_grid_node_along(grid, axis, node);
  for (const double *end = row + grid->cells; row < end;)
    for (ptrdiff_t index = 0; index < along->cells.count; index++)
      for (ptrdiff_t k = 0; k < along->cell_stride; k++) *row++ *= table[index * n];
}

/* The weight, as [node][cell] in rows. */
static const double *weight_rows(const FullGrid *grid, const VelocityWeight *weight) {
  double *rows = SCRATCH(double, grid->nodes * grid->pitch);
  for (int node = 0; node < grid->nodes; node++) {
    const double *factor = weight->over_gamma ? full_grid_inverse_gamma(grid, node) : NULL;
    double *row = rows + node * grid->pitch;
    for (ptrdiff_t cell = 0; cell < grid->pitch; cell++)
      row[cell] = factor ? factor[cell] : cell < grid->cells;
    for (int a = 0; a < grid->dimensions; a++)
      if (weight->along[a]) multiply_along(grid, a, node, weight->along[a], row);
  }
  return rows;
}

static void integrate_weight(const FullGrid *grid, State state, const VelocityWeight *weight, double *out) {
  SCRATCH_SCOPE;
  const double *rows = weight_rows(grid, weight);
  for (int point = 0; point < grid->space->points; point++)
    out[point] = integrate(grid, state, point, rows, grid->pitch);
}

void full_grid_integrals(const FullGrid *grid, State state, int count, const VelocityWeight weight[],
                         double *const out[]) {
  SCRATCH_SCOPE;
  double **part = SCRATCH(double *, count);
  block_begin_sums(grid->block, grid->space->nodes, count, out, part);
  const unsigned saved = denormals_off();
  for (int w = 0; w < count; w++) integrate_weight(grid, state, &weight[w], part[w]);
  denormals_restore(saved);
  block_end_sums(grid->block, grid->space->nodes, count, out, part);
}

void full_grid_project(const FullGrid *grid, int velocity_axis, double *out) {
  SCRATCH_SCOPE;
  const Mesh *space = grid->space;
  const RowAxis *along = &grid->axis[velocity_axis];
  const ptrdiff_t n = space->gauss.count, length = along->axis->cells * n;
  double *part = NULL;
  block_begin_sums(grid->block, space->nodes * length, 1, &out, &part);
  for (int point = 0; point < space->points; point++)
    for (int node = 0; node < grid->nodes; node++) {
      const double *row = full_grid_row(grid, STATE_NOW, point, node);
      const int j = full_grid_node_along(grid, velocity_axis, node);
      const double scale =
          grid->root_weight[node] / space->root_weight[point] / axis_weight(along->axis, &space->gauss, j);
      double *to = part + point * length + along->cells.first * n + j;
      for (const double *end = row + grid->cells; row < end;)
        for (ptrdiff_t index = 0; index < along->cells.count; index++)
          for (ptrdiff_t k = 0; k < along->cell_stride; k++) to[index * n] += scale * *row++;
    }
  block_end_sums(grid->block, space->nodes * length, 1, &out, &part);
}

double full_grid_norm(const FullGrid *grid, State state) {
  const unsigned saved = denormals_off();
  double sum = 0;
  for (int point = 0; point < grid->space->points; point++)
    for (int node = 0; node < grid->nodes; node++) {
      const double *row = full_grid_row(grid, state, point, node);
      sum += row_dot(row, row, grid->row);
    }
  denormals_restore(saved);
  team_sum(grid->block->mesh->team, &sum, 1);
  return sqrt(sum);
}
