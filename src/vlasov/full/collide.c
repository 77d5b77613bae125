/* One point of space at a time, so that its values are read from memory once for all the velocity axes. */
#include "vlasov/full/collide.h"

#include <math.h>

#include "base/memory.h"
#include "vlasov/velocity_line.h"

/* ---- BGK */

/* What a row needs of the Maxwellian along one axis: [node][cell along the axis]. */
static void maxwellian_by_node(const FullGrid *grid, int axis, VelocityLine *line, LocalGas gas,
                               double *out) {
  SCRATCH_SCOPE;
  const int n = line->nodes, cells = grid->axis[axis].axis->cells;
  double *maxwellian = SCRATCH(double, line->points);
  velocity_line_maxwellian(line, gas, maxwellian);
  for (int node = 0; node < n; node++)
    for (int cell = 0; cell < cells; cell++) out[node * cells + cell] = maxwellian[cell * n + node];
}

/* f += share (M - f), where M is the product of the axes' Maxwellians. */
static void relax_bgk(const FullGrid *grid, VelocityLine lines[], const Relaxation *relaxation, int point) {
  SCRATCH_SCOPE;
  static const double one = 1;
  const double share = -expm1(-relaxation->collisions[point]);
  const double density = relaxation->density[point] * grid->space->root_weight[point];
  const int missing = 3 - grid->dimensions; /* the loops below have three axes, of which these come first */
  double *table[3] = {0};
  int cells[3] = {1, 1, 1};
  for (int a = 0; a < grid->dimensions; a++) {
    cells[missing + a] = grid->axis[a].axis->cells;
    table[a] = SCRATCH(double, lines[a].points);
    maxwellian_by_node(grid, a, &lines[a], relaxation_at(relaxation, a, point), table[a]);
  }
  for (int node = 0; node < grid->nodes; node++) {
    const double *along[3] = {&one, &one, &one};
    for (int a = 0; a < grid->dimensions; a++)
      along[missing + a] = table[a] + (ptrdiff_t)full_grid_node_along(grid, a, node) * cells[missing + a];
    double *restrict row = full_grid_row(grid, STATE_NOW, point, node);
    for (int i = 0; i < cells[0]; i++)
      for (int j = 0; j < cells[1]; j++, row += cells[2]) {
        const double scale = density * along[0][i] * along[1][j], *restrict last = along[2];
        for (int k = 0; k < cells[2]; k++) row[k] += share * (scale * last[k] - row[k]);
      }
  }
}

/* ---- Dougherty */

/* The lines along one axis at a point of space, as offsets from that point's first value. */
typedef struct {
  int count, points;
  ptrdiff_t *start; /* [line] */
  ptrdiff_t *step;  /* [point of a line], from its start */
} LinePlaces;

static LinePlaces places_of(const FullGrid *grid, int axis) {
  const RowAxis *along = &grid->axis[axis];
  const int n = grid->space->gauss.count, cells = along->axis->cells;
  LinePlaces places = {.points = cells * n,
                       .start = SCRATCH(ptrdiff_t, grid->cells / cells * (grid->nodes / n)),
                       .step = SCRATCH(ptrdiff_t, (size_t)cells * n)};
  for (int i = 0; i < places.points; i++)
    places.step[i] = i / n * along->cell_stride + grid->pitch * along->node_stride * (i % n);
  for (int node = 0; node < grid->nodes; node++) {
    if (full_grid_node_along(grid, axis, node) > 0) continue;
    for (ptrdiff_t plane = 0; plane < grid->cells; plane += cells * along->cell_stride)
      for (ptrdiff_t cell = plane; cell < plane + along->cell_stride; cell++)
        places.start[places.count++] = node * grid->pitch + cell;
  }
  return places;
}

/* Applies the prepared operator to all the lines, a tile at a time. */
static void relax_lines(const VelocityLine *line, const LinePlaces *places, double *restrict values) {
  SCRATCH_SCOPE;
  Simd *restrict tile = SCRATCH(Simd, line->points);
  const ptrdiff_t *restrict step = places->step;
  for (int first = 0; first < places->count; first += SIMD_LANES) {
    double *start[SIMD_LANES]; /* the last line fills a tile that is short of lines */
    for (int lane = 0; lane < SIMD_LANES; lane++)
      start[lane] = values + places->start[min_int(first + lane, places->count - 1)];
    bool side_by_side = true;
    for (int lane = 1; lane < SIMD_LANES; lane++) side_by_side &= start[lane] == start[0] + lane;

    if (side_by_side) {
      for (int i = 0; i < line->points; i++) tile[i] = simd_load(start[0] + step[i]);
      velocity_line_relax(line, tile);
      for (int i = 0; i < line->points; i++) simd_store(start[0] + step[i], tile[i]);
      continue;
    }
    for (int i = 0; i < line->points; i++)
      for (int lane = 0; lane < SIMD_LANES; lane++) tile[i][lane] = start[lane][step[i]];
    velocity_line_relax(line, tile);
    for (int i = 0; i < line->points; i++)
      for (int lane = 0; lane < SIMD_LANES; lane++) start[lane][step[i]] = tile[i][lane];
  }
}

void full_grid_collide(const FullGrid *grid, const Species *species, const Relaxation *relaxation) {
  SCRATCH_SCOPE;
  const bool bgk = species->collisions == COLLISIONS_BGK;
  VelocityLine lines[3];
  LinePlaces places[3] = {0};
  for (int a = 0; a < grid->dimensions; a++) {
    lines[a] = velocity_line(&species->velocity[a], &grid->space->gauss);
    if (!bgk) places[a] = places_of(grid, a);
  }
  const unsigned saved = denormals_off();
  for (int point = 0; point < grid->space->points; point++) {
    if (relaxation->collisions[point] == 0) continue;
    if (bgk) relax_bgk(grid, lines, relaxation, point);
    for (int a = 0; !bgk && a < grid->dimensions; a++) {
      velocity_line_prepare(&lines[a], relaxation_at(relaxation, a, point));
      relax_lines(&lines[a], &places[a], full_grid_row(grid, STATE_NOW, point, 0));
    }
  }
  denormals_restore(saved);
}
