#include "vlasov/full/source.h"

#include <math.h>

#include "base/memory.h"
#include "vlasov/full/move_sums.h"
#include "vlasov/outflow.h"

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

static Status sample_piece(const FullGrid *grid, const Function *piece, double time, SampledSource *source) {
  if (!(piece->arguments & 1U << AT_TIME)) time = 0;
  if (source->rows && source->time == time && !piece->readings) return STATUS_OK;
  if (!source->rows) source->rows = NEW(double, full_grid_offset(grid, grid->space->points, 0));
  source->time = NAN;
  TRY(full_grid_sample(grid, piece, time, source->rows));
  source->time = time;
  source->rate = integral(grid, source->rows);
  return STATUS_OK;
}

Status full_grid_sample_source(FullGrid *grid, Occasion occasion) {
  const Function *source = &grid->species->source;
  outflow_tell_source(source, occasion.outflows);
  for (int k = 0; k < function_pieces(source); k++) {
    TRY(sample_piece(grid, function_piece(source, k), occasion.time, &grid->source[k]));
    grid->source[k].weight = function_weight(function_piece(source, k));
  }
  return STATUS_OK;
}

double full_grid_source_rate(const FullGrid *grid) {
  double rate = 0;
  for (int k = 0; k < function_pieces(&grid->species->source); k++)
    rate += grid->source[k].weight * grid->source[k].rate;
  return rate;
}

/* F += h piece, and adds the moments of that to the result's. */
static void add_piece(const FullGrid *grid, const SampledSource *piece, double h, const MoveResult *result) {
  SCRATCH_SCOPE;
  const int points = grid->block->mesh->points;
  double *total[4] = {result->density, result->flow[0], result->flow[1], result->flow[2]}, *own[4];
  for (int k = 0; k < 4; k++) own[k] = total[k] ? SCRATCH(double, points) : NULL;
  const MoveSums sums =
      move_sums_begin(grid, &(MoveResult){.density = own[0], .flow = {own[1], own[2], own[3]}});
  FullGrid of_source = *grid;
  of_source.state[STATE_NOW] = piece->rows;
  const unsigned saved = denormals_off();
  for (int point = 0; point < grid->space->points; point++)
    for (int node = 0; node < grid->nodes; node++) {
      row_add_multiple(piece->rows + full_grid_offset(grid, point, node), h, grid->row,
                       full_grid_row(grid, STATE_NOW, point, node));
      move_sums_add(&of_source, &sums, point, (Range){node, 1}, grid->row);
    }
  denormals_restore(saved);
  move_sums_end(grid, &sums);
  for (int k = 0; k < 4; k++)
    for (int i = 0; total[k] && i < points; i++)
      total[k][i] = (piece == grid->source ? 0 : total[k][i]) + h * own[k][i];
}

Status full_grid_add_source(FullGrid *grid, Occasion occasion, double h, MoveResult *result) {
  TRY(full_grid_sample_source(grid, occasion));
  for (int k = 0; k < function_pieces(&grid->species->source); k++)
    add_piece(grid, &grid->source[k], h * grid->source[k].weight, result);
  result->particles = h * full_grid_source_rate(grid);
  return STATUS_OK;
}
