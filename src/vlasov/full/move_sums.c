#include "vlasov/full/move_sums.h"

#include "base/simd.h"

MoveSums move_sums_begin(const FullGrid *grid, const MoveResult *result) {
  MoveSums sums = {.whole = {result->density, result->flow[0], result->flow[1], result->flow[2]}};
  block_begin_sums(grid->block, grid->space->nodes, 4, sums.whole, sums.part);
  return sums;
}

/* total[0] += the sum of a row, and total[1 + a] += that of v_a times the row for a < axes. Two vectors at a
 * time, so that no addition waits for the one before. */
KERNEL void add_row(int axes, bool density, const double *row, const double *inverse_gamma,
                    const FlowRows *factor, Span span, Simd total[4]) {
  Simd sum[2][4] = {0};
  for (ptrdiff_t cell = span.first; cell < span.end; cell += 2L * SIMD_LANES)
#pragma GCC unroll 2
    for (ptrdiff_t k = 0; k < 2; k++) {
      const ptrdiff_t at = cell + k * SIMD_LANES;
      if (at == span.end) break;
      Simd f = simd_hold(row + at);
      if (density) sum[k][0] += f;
      if (inverse_gamma) f *= simd_load(inverse_gamma + at);
      for (int a = 0; a < axes; a++) sum[k][1 + a] += f * simd_load(factor->velocity[a] + at);
    }
  for (int m = !density; m <= axes; m++) total[m] += factor->weight * (sum[0][m] + sum[1][m]);
}

KERNEL void add_rows(int axes, bool density, const FullGrid *grid, const MoveSums *sums, int point,
                     Range nodes, Span span) {
  Simd total[4] = {0};
  for (int node = nodes.first; node < nodes.first + nodes.count; node++)
    add_row(axes, density, full_grid_row(grid, STATE_NOW, point, node),
            axes ? full_grid_inverse_gamma(grid, node) : NULL, &grid->flow_rows[node], span, total);
  const double unscale = 1 / grid->space->root_weight[point];
  if (density) sums->part[0][point] += unscale * simd_sum(total[0]);
  for (int a = 0; a < axes; a++)
    sums->part[1 + axis_component(grid->axis[a].axis)][point] += unscale * simd_sum(total[1 + a]);
}

void move_sums_add(const FullGrid *grid, const MoveSums *sums, int point, Range nodes, Span span) {
  if (sums->part[0]) add_rows(0, true, grid, sums, point, nodes, span);
  if (!sums->part[1 + axis_component(grid->axis[0].axis)]) return;
  if (grid->dimensions == 1) add_rows(1, false, grid, sums, point, nodes, span);
  if (grid->dimensions == 2) add_rows(2, false, grid, sums, point, nodes, span);
  if (grid->dimensions == 3) add_rows(3, false, grid, sums, point, nodes, span);
}

void move_sums_end(const FullGrid *grid, const MoveSums *sums) {
  block_end_sums(grid->block, grid->space->nodes, 4, sums->whole, sums->part);
}
