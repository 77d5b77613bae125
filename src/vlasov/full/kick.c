/* The kick, by shears (vlasov/shears.h). A point of space goes through all of them while it is in the cache.
 *
 * Where velocity is cut, each block moves its own part as if nothing came in. What it spills beyond its ends
 * is sent to the blocks that lie there, and added to theirs. Two batches of points take turns, so that one's
 * messages travel while the other is moved. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/simd.h"
#include "vlasov/full/layers.h"
#include "vlasov/full/move_sums.h"
#include "vlasov/full/relativistic_kick.h"
#include "vlasov/full/shift.h"
#include "vlasov/shears.h"

enum { SPILL_TAG = 24, BATCH_VALUES = 1 << 15 /* enough to repay a message */ };

/* One shear at one point, in cells of its axis. It is the same on all the sharers. */
typedef struct {
  Shear in_cells;
  int reach[2]; /* [Side]; zeros if it does nothing */
} PointShear;

typedef struct {
  Range points;
  Shears *shears; /* [point] */
  /* Of the shear that is under way. A spill is [point][velocity node][cell, as in VelocityLines]. */
  int axis;
  PointShear *shear; /* [point] */
  double *spill[2];  /* [Side]; NULL at an end of the whole axis */
  double **arrived;  /* [part of the axis]: its spill towards this block, or NULL. NULL itself once they are
                        added. */
  Pending pending;
} Batch;

static PointShear point_shear(const Species *species, int axis, Shear shear) {
  if (shear.offset == 0 && shear.slope[0] == 0 && shear.slope[1] == 0 && shear.slope[2] == 0)
    return (PointShear){0};
  const Axis *along = &species->velocity[axis];
  PointShear result = {.in_cells.offset = shear.offset / axis_width(along)};
  double most[2] = {-result.in_cells.offset, result.in_cells.offset};
  for (int b = 0; b < species->velocity_axes; b++) {
    const double slope = result.in_cells.slope[b] = shear.slope[b] / axis_width(along);
    most[BELOW] += fmax(-slope * species->velocity[b].lower, -slope * species->velocity[b].upper);
    most[ABOVE] += fmax(slope * species->velocity[b].lower, slope * species->velocity[b].upper);
  }
  if (most[BELOW] < DBL_EPSILON && most[ABOVE] < DBL_EPSILON) return result; /* no digit of f would change */
  for (int side = BELOW; side <= ABOVE; side++)
    result.reach[side] = (int)fmax(floor(fmin(most[side] * (1 + 1e-12), along->cells + 1)) + 1, 0);
  return result;
}

static size_t spill_values(const FullGrid *grid, int axis, int reach) {
  return (size_t)grid->nodes * layer_cells(grid, axis) * reach;
}

/* Returns the particles that leave through the ends that have no spill. */
static double shear_point(const FullGrid *grid, int axis, int point, const PointShear *shear,
                          double *const spill[2]) {
  const RowAxis *along = &grid->axis[axis];
  const int n = grid->space->gauss.count;
  VelocityLines lines = {.stride = along->node_stride * grid->pitch,
                         .outer = layer_cells(grid, axis) / along->cell_stride,
                         .length = along->cells.count,
                         .inner = along->cell_stride,
                         .offset = shear->in_cells.offset,
                         .limit = along->axis->cells + 1};
  double lost = 0;
  for (int line = 0; line < grid->nodes / n; line++) {
    const int node = line_start(line, along->node_stride, n);
    lines.rows = full_grid_row(grid, STATE_NOW, point, node);
    for (int k = 0; k < 2; k++) {
      const int other = (axis + 1 + k) % 3;
      lines.slope[k] = shear->in_cells.slope[other];
      lines.other[k] = full_grid_velocity(grid, other < grid->dimensions ? other : axis, node);
    }
    for (int side = BELOW; side <= ABOVE; side++) {
      const ptrdiff_t in_row = layer_cells(grid, axis) * (lines.reach[side] = shear->reach[side]);
      lines.spill[side] = spill[side] ? spill[side] + node * in_row : NULL;
      lines.spill_stride[side] = along->node_stride * in_row;
    }
    double gone[MAX_NODES];
    shift_velocity_lines(&grid->translation, &lines, gone);
    for (int j = 0; j < n; j++) lost += grid->root_weight[node + j * along->node_stride] * gone[j];
  }
  return lost * grid->space->root_weight[point];
}

static Range part_layers(const PhaseBlock *block, int axis, int part) {
  return partition_share(block->length[axis], block->plan.parts[axis], part);
}

/* The layers of the whole axis on which a part's spill lands. */
static Range landing(Range part, Side side, int reach) {
  return (Range){side == BELOW ? part.first - reach : part.first + part.count, reach};
}

static Range overlap(Range a, Range b) {
  const int first = max_int(a.first, b.first);
  return (Range){first, max_int(min_int(a.first + a.count, b.first + b.count) - first, 0)};
}

static void start_messages(const FullGrid *grid, Batch *batch, const size_t size[2], const int reach[2]) {
  const PhaseBlock *block = grid->block;
  const int axis = batch->axis, own = block->part[axis];
  batch->arrived = SCRATCH(double *, block->plan.parts[axis]);
  for (int part = 0; part < block->plan.parts[axis]; part++) {
    const Side towards = part < own ? BELOW : ABOVE, back = part < own ? ABOVE : BELOW;
    const Range other = part_layers(block, axis, part);
    const int process = block_sharer(block, axis, part);
    batch->arrived[part] = NULL;
    if (part == own) continue;
    if (overlap(landing(other, back, reach[back]), block->cells[axis]).count) {
      batch->arrived[part] = SCRATCH(double, size[back]);
      team_start_receive(&block->sharers, process, SPILL_TAG, batch->arrived[part], size[back],
                         &batch->pending);
    }
    if (overlap(landing(block->cells[axis], towards, reach[towards]), other).count)
      team_start_send(&block->sharers, process, SPILL_TAG, batch->spill[towards], size[towards],
                      &batch->pending);
  }
}

/* Shear k of a repeat, at the batch's points. Returns the particles lost so far. */
static double begin_shear(const FullGrid *grid, Batch *batch, int repeat, int k) {
  const int axis = batch->axis = shear_axis(grid->species, k);
  size_t size[2] = {0};
  int reach[2] = {0};
  for (int p = 0; p < batch->points.count; p++) {
    const Shears *shears = &batch->shears[p];
    batch->shear[p] =
        point_shear(grid->species, axis, repeat < shears->repeats ? shears->shear[k] : (Shear){0});
    for (int side = BELOW; side <= ABOVE; side++) {
      size[side] += spill_values(grid, axis, batch->shear[p].reach[side]);
      reach[side] = max_int(reach[side], batch->shear[p].reach[side]);
    }
  }
  double *next[2] = {0}, lost = 0;
  for (Side side = BELOW; side <= ABOVE; side++) {
    const size_t room = size[side] + (size_t)2 * SIMD_LANES; /* for the unused lanes at both ends */
    if (block_neighbour(grid->block, axis, side) != NO_PROCESS)
      next[side] = (double *)memset(SCRATCH(double, room), 0, room * sizeof(double)) + SIMD_LANES;
    batch->spill[side] = next[side];
  }
  for (int p = 0; p < batch->points.count; p++) {
    const PointShear *shear = &batch->shear[p];
    if (shear->reach[BELOW] + shear->reach[ABOVE] > 0)
      lost += shear_point(grid, axis, batch->points.first + p, shear, next);
    for (int side = BELOW; side <= ABOVE; side++)
      if (next[side]) next[side] += spill_values(grid, axis, shear->reach[side]);
  }
  if (grid->block->plan.parts[axis] > 1) start_messages(grid, batch, size, reach);
  return lost;
}

/* Takes the layers `wanted` of a part's spill, and adds them to F; or, if `counts`, returns their particles.
 */
static double pour(const FullGrid *grid, const Batch *batch, Range part, Side side, const double *spill,
                   Range wanted, bool counts) {
  const RowAxis *along = &grid->axis[batch->axis];
  const ptrdiff_t inner = along->cell_stride, outer = layer_cells(grid, batch->axis) / inner;
  double particles = 0;
  for (int p = 0; p < batch->points.count; p++) {
    const Range landed = landing(part, side, batch->shear[p].reach[side]), layers = overlap(landed, wanted);
    const int point = batch->points.first + p;
    for (int node = 0; layers.count && node < grid->nodes; node++)
      for (ptrdiff_t plane = 0; plane < outer; plane++) {
        const double *from =
            spill + ((node * outer + plane) * landed.count + layers.first - landed.first) * inner;
        if (counts) {
          for (ptrdiff_t k = 0; k < layers.count * inner; k++)
            particles += grid->space->root_weight[point] * grid->root_weight[node] * from[k];
          continue;
        }
        double *to = full_grid_row(grid, STATE_NOW, point, node) +
                     (plane * along->cells.count + layers.first - along->cells.first) * inner;
        for (ptrdiff_t k = 0; k < layers.count * inner; k++) to[k] += from[k];
      }
    spill += spill_values(grid, batch->axis, landed.count);
  }
  return particles;
}

/* Returns the particles of the batch's spills that land beyond the whole axis. */
static double end_shear(const FullGrid *grid, Batch *batch) {
  if (!batch->arrived) return 0;
  const PhaseBlock *block = grid->block;
  const int axis = batch->axis, length = block->length[axis];
  team_wait(&batch->pending);
  for (int part = 0; part < block->plan.parts[axis]; part++)
    if (batch->arrived[part])
      pour(grid, batch, part_layers(block, axis, part), part < block->part[axis] ? ABOVE : BELOW,
           batch->arrived[part], block->cells[axis], false);
  batch->arrived = NULL;
  double lost = 0;
  for (Side side = BELOW; side <= ABOVE; side++)
    if (batch->spill[side])
      lost += pour(grid, batch, block->cells[axis], side, batch->spill[side],
                   landing((Range){0, length}, side, length + 2), true);
  return lost;
}

static Batch batch_of(const FullGrid *grid, const Force *force, double h, Range points) {
  const Batch batch = {
      .points = points, .shears = SCRATCH(Shears, points.count), .shear = SCRATCH(PointShear, points.count)};
  for (int p = 0; p < points.count; p++) {
    double e[3], b[3];
    for (int c = 0; c < 3; c++) {
      e[c] = force->e[c] ? force->e[c][points.first + p] : 0;
      b[c] = force->b[c] ? force->b[c][points.first + p] : 0;
    }
    batch.shears[p] = shears_of(grid->species, e, b, h);
  }
  return batch;
}

/* Returns the particles lost. */
static double kick_points(const FullGrid *grid, const Force *force, double h, Range points, int batches) {
  SCRATCH_SCOPE;
  Batch batch[2];
  int repeats = 0;
  for (int b = 0; b < batches; b++) {
    const Range share = partition_share(points.count, batches, b);
    batch[b] = batch_of(grid, force, h, (Range){points.first + share.first, share.count});
    for (int p = 0; p < share.count; p++) repeats = max_int(repeats, batch[b].shears[p].repeats);
  }
  double lost = 0;
  for (int repeat = 0; repeat < repeats; repeat++) {
    const ScratchMark mark = scratch_mark();
    for (int k = 0; k < SHEARS; k++)
      for (int b = 0; b < batches && shear_axis(grid->species, k) >= 0; b++) {
        lost += end_shear(grid, &batch[b]);
        lost += begin_shear(grid, &batch[b], repeat, k);
      }
    for (int b = 0; b < batches; b++) lost += end_shear(grid, &batch[b]);
    scratch_release(&mark);
  }
  return lost;
}

static double kick_by_shears(const FullGrid *grid, const Force *force, double h, const MoveSums *sums) {
  const int parts = block_plan_velocity_parts(grid->block->plan), batches = parts > 1 ? 2 : 1;
  const double values = species_velocity_points(grid->species, grid->space->gauss.count - 1) / parts;
  const int together = parts > 1 ? batches * (int)ceil(BATCH_VALUES / values) : 1;
  const unsigned saved = denormals_off();
  double lost = 0;
  for (int first = 0; first < grid->space->points; first += together) {
    const Range points = {first, min_int(together, grid->space->points - first)};
    lost += kick_points(grid, force, h, points, batches);
    for (int point = first; point < first + points.count; point++)
      move_sums_add(grid, sums, point, (Range){0, grid->nodes}, grid->row);
  }
  denormals_restore(saved);
  return lost;
}

void full_grid_kick(const FullGrid *grid, const Force *force, double h, MoveResult *result) {
  SCRATCH_SCOPE;
  const double *fields[6] = {force->e[0], force->e[1], force->e[2], force->b[0], force->b[1], force->b[2]};
  block_from_mesh(grid->block, grid->space->nodes, 6, fields);
  const Force here = {{fields[0], fields[1], fields[2]}, {fields[3], fields[4], fields[5]}};
  const MoveSums sums = move_sums_begin(grid, result);
  const bool turns_by_gamma = grid->inverse_gamma && (here.b[0] || here.b[1] || here.b[2]);
  result->particles = (turns_by_gamma ? relativistic_kick : kick_by_shears)(grid, &here, h, &sums);
  move_sums_end(grid, &sums);
}
