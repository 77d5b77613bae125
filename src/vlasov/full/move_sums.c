#include "vlasov/full/move_sums.h"

MoveSums move_sums_begin(const FullGrid *grid, const MoveResult *result) {
  MoveSums sums = {.whole = {result->density, result->flow[0], result->flow[1], result->flow[2]}};
  block_begin_sums(grid->block, grid->space->nodes, 4, sums.whole, sums.part);
  return sums;
}

void move_sums_add(const FullGrid *grid, const MoveSums *sums, int point, Range nodes, Span span) {
  const double *rows = full_grid_row(grid, STATE_NOW, point, nodes.first);
  const double unscale = 1 / grid->space->root_weight[point];
  for (int k = 0; sums->part[0] && k < nodes.count; k++)
    sums->part[0][point] +=
        unscale * grid->root_weight[nodes.first + k] * row_sum(rows + k * grid->pitch, span);
  if (!sums->part[1 + axis_component(grid->axis[0].axis)]) return;
  double flow[3];
  rows_flow(rows, full_grid_inverse_gamma(grid, nodes.first), grid->pitch, nodes.count,
            grid->flow_rows + nodes.first, grid->dimensions, span, flow);
  for (int a = 0; a < grid->dimensions; a++)
    sums->part[1 + axis_component(grid->axis[a].axis)][point] += unscale * flow[a];
}

void move_sums_end(const FullGrid *grid, const MoveSums *sums) {
  block_end_sums(grid->block, grid->space->nodes, 4, sums->whole, sums->part);
}
