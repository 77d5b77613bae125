#include "vlasov/full/source.h"

#include <math.h>

#include "base/memory.h"
#include "vlasov/full/move_sums.h"

static double integral(const FullGrid *grid, const double *rows) {
  double total = 0;
  for (int point = 0; point < grid->space->points; point++)
    for (int node = 0; node < grid->nodes; node++) {
      const double *row = rows + full_grid_offset(grid, point, node);
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (ptrdiff_t cell = 0; cell < grid->cells; cell++) sum += row[cell];
      total += grid->space->root_weight[point] * grid->root_weight[node] * sum;
    }
  return total;
}

Status full_grid_sample_source(FullGrid *grid, double time) {
  const Function *function = &grid->species->source;
  SampledSource *source = &grid->source;
  if (!(function->arguments & 1U << AT_TIME)) time = 0;
  if (source->rows && source->time == time) return STATUS_OK;
  if (!source->rows) source->rows = NEW(double, full_grid_offset(grid, grid->space->points, 0));
  source->time = NAN;
  TRY(full_grid_sample(grid, function, time, source->rows));
  source->time = time;
  source->rate = integral(grid, source->rows);
  return STATUS_OK;
}

Status full_grid_add_source(FullGrid *grid, double time, double h, MoveResult *result) {
  TRY(full_grid_sample_source(grid, time));
  SCRATCH_SCOPE;
  const MoveSums sums = move_sums_begin(grid, result);
  FullGrid of_source = *grid;
  of_source.state[STATE_NOW] = grid->source.rows;
  const unsigned saved = denormals_off();
  for (int point = 0; point < grid->space->points; point++)
    for (int node = 0; node < grid->nodes; node++) {
      row_add_multiple(grid->source.rows + full_grid_offset(grid, point, node), h, grid->row,
                       full_grid_row(grid, STATE_NOW, point, node));
      move_sums_add(&of_source, &sums, point, (Range){node, 1}, grid->row);
    }
  denormals_restore(saved);
  move_sums_end(grid, &sums);
  for (int k = 0; k < 4; k++)
    for (int i = 0; sums.whole[k] && i < grid->block->mesh->points; i++) sums.whole[k][i] *= h;
  result->particles = h * grid->source.rate;
  return STATUS_OK;
}
