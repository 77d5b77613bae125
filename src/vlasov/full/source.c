#include "vlasov/full/source.h"

#include <math.h>

#include "base/memory.h"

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
