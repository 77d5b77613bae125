/* One point of space at a time, so that its values are read from memory once for all the velocity axes. */
#include "vlasov/full/collide.h"

#include <math.h>

#include "base/memory.h"
#include "matrix/matrix.h"
#include "vlasov/velocity_line.h"
#include "vlasov/whole_lines.h"

/* ---- BGK */

/* What a row needs of the Maxwellian along one axis: [node][the block's cell along the axis]. */
static void maxwellian_by_node(const FullGrid *grid, int axis, VelocityLine *line, LocalGas gas,
                               double *out) {
  SCRATCH_SCOPE;
  const int n = line->nodes, cells = grid->axis[axis].cells.count, first = grid->axis[axis].cells.first;
  double *maxwellian = SCRATCH(double, line->points);
  velocity_line_maxwellian(line, gas, maxwellian);
  for (int node = 0; node < n; node++)
    for (int cell = 0; cell < cells; cell++) out[node * cells + cell] = maxwellian[(first + cell) * n + node];
}

/* f += share (M - f), where M is the product of the axes' Maxwellians. */
static void relax_bgk(const FullGrid *grid, VelocityLine lines[], const Relaxation *relaxation, int point) {
  SCRATCH_SCOPE;
  static const double one = 1;
  const double share = -expm1(-relaxation->nu_h[point]);
  const double density = relaxation->density[point] * grid->space->root_weight[point];
  const int missing = 3 - grid->dimensions; /* the loops below have three axes, of which these come first */
  double *table[3] = {0};
  int cells[3] = {1, 1, 1};
  for (int a = 0; a < grid->dimensions; a++) {
    cells[missing + a] = grid->axis[a].cells.count;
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

/* The block's part of the lines along one axis at a point of space, as offsets from that point's first value.
 */
typedef struct {
  int count, points;
  ptrdiff_t *start; /* [line] */
  ptrdiff_t *step;  /* [point of a line], from its start */
} LinePlaces;

static LinePlaces places_of(const FullGrid *grid, int axis) {
  const RowAxis *along = &grid->axis[axis];
  const int n = grid->space->gauss.count, cells = along->cells.count;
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

/* The blocks that differ from this one in their part of one axis only. */
static LineSharers sharers_along(const PhaseBlock *block, int axis) {
  const int parts = block->plan.parts[axis], n = block->mesh->gauss.count;
  int *process = SCRATCH(int, parts);
  Range *rows = SCRATCH(Range, parts);
  for (int part = 0; part < parts; part++) {
    const Range cells = partition_share(block->length[axis], parts, part);
    process[part] = block_sharer(block, axis, part);
    rows[part] = (Range){cells.first * n, cells.count * n};
  }
  return (LineSharers){&block->sharers, parts, block->part[axis], process, rows};
}

/* Copies between the block and a matrix with a column for each line, at a range of points of space. */
static void copy_lines(const FullGrid *grid, const LinePlaces *places, Range points, Matrix parts,
                       bool back) {
  for (int column = 0; column < parts.columns; column++) {
    double *packed = matrix_at(parts, 0, column);
    double *held = full_grid_row(grid, STATE_NOW, points.first + column / places->count, 0) +
                   places->start[column % places->count];
    for (int i = 0; i < places->points; i++)
      if (back)
        held[places->step[i]] = packed[i];
      else
        packed[i] = held[places->step[i]];
  }
}

/* For an axis that is cut: the blocks along it trade their lines at some points of space, solve, and trade
 * back. */
static void relax_cut_lines(const FullGrid *grid, int axis, VelocityLine *line, const LinePlaces *places,
                            const Relaxation *relaxation, Range points) {
  SCRATCH_SCOPE;
  const LineSharers sharers = sharers_along(grid->block, axis);
  const Matrix parts = matrix_new(places->points, places->count * points.count);
  const Range share = whole_lines_share(&sharers, parts.columns);
  const Matrix whole = matrix_new(line->points, share.count);
  LinePlaces columns = {.points = line->points,
                        .start = SCRATCH(ptrdiff_t, places->count),
                        .step = SCRATCH(ptrdiff_t, line->points)};
  for (int c = 0; c < places->count; c++) columns.start[c] = (ptrdiff_t)c * line->points;
  for (int i = 0; i < line->points; i++) columns.step[i] = i;

  copy_lines(grid, places, points, parts, false);
  whole_lines_gather(&sharers, 1, parts, whole);
  for (int done = 0; done < share.count; done += columns.count) {
    const int column = share.first + done;
    const LocalGas gas = relaxation_at(relaxation, axis, points.first + column / places->count);
    columns.count = min_int(places->count - column % places->count, share.count - done);
    if (gas.nu_h == 0) continue;
    velocity_line_prepare(line, gas);
    relax_lines(line, &columns, matrix_at(whole, 0, done));
  }
  whole_lines_scatter(&sharers, 1, whole, parts);
  copy_lines(grid, places, points, parts, true);
}

/* The points of space that go through all axes together, the same for all the blocks that share them. Where
 * velocity is cut, they are enough to repay the messages, and still in the cache. */
static int points_together(const FullGrid *grid) {
  const double values = species_velocity_points(grid->species, grid->space->gauss.count - 1);
  const int parts = block_plan_velocity_parts(grid->block->plan);
  return parts == 1 ? 1 : (int)ceil(0x1p16 * parts / values);
}

static void relax_dougherty(const FullGrid *grid, VelocityLine lines[], const Relaxation *relaxation) {
  LinePlaces places[3];
  for (int a = 0; a < grid->dimensions; a++) places[a] = places_of(grid, a);
  const int together = points_together(grid);
  for (int first = 0; first < grid->space->points; first += together) {
    const Range points = {first, min_int(together, grid->space->points - first)};
    for (int a = 0; a < grid->dimensions; a++) {
      if (grid->block->plan.parts[a] > 1) {
        relax_cut_lines(grid, a, &lines[a], &places[a], relaxation, points);
        continue;
      }
      for (int point = first; point < first + points.count; point++) {
        if (relaxation->nu_h[point] == 0) continue;
        velocity_line_prepare(&lines[a], relaxation_at(relaxation, a, point));
        relax_lines(&lines[a], &places[a], full_grid_row(grid, STATE_NOW, point, 0));
      }
    }
  }
}

void full_grid_collide(const FullGrid *grid, const Species *species, const Relaxation *relaxation) {
  SCRATCH_SCOPE;
  const Relaxation *r = relaxation;
  const double *arrays[] = {r->nu_h,        r->density,  r->drift[0], r->drift[1], r->drift[2],
                            r->temperature, r->shift[0], r->shift[1], r->shift[2], r->spread};
  block_from_mesh(grid->block, grid->space->nodes, sizeof arrays / sizeof *arrays, arrays);
  const Relaxation here = {r->kind,   arrays[0],
                           arrays[1], {arrays[2], arrays[3], arrays[4]},
                           arrays[5], {arrays[6], arrays[7], arrays[8]},
                           arrays[9]};
  if (grid->space->points == 0) return;

  VelocityLine lines[3];
  for (int a = 0; a < grid->dimensions; a++)
    lines[a] = velocity_line(&species->velocity[a], &grid->space->gauss);
  const unsigned saved = denormals_off();
  if (here.kind == COLLISIONS_DOUGHERTY)
    relax_dougherty(grid, lines, &here);
  else
    for (int point = 0; point < grid->space->points; point++)
      if (here.nu_h[point] > 0) relax_bgk(grid, lines, &here, point);
  denormals_restore(saved);
}
