#include "vlasov/full/layers.h"

#include "base/memory.h"

enum { REVERSE_TAG = 22 };

/* Copies some layers of each row to `packed`, the last layer first. */
static void pack_backwards(const FullGrid *grid, int axis, Range layers, const double *rows, ptrdiff_t count,
                           double *packed) {
  const ptrdiff_t run = grid->axis[axis].cell_stride, period = run * grid->axis[axis].cells.count;
  for (const double *row = rows; row < rows + count * grid->pitch; row += grid->pitch)
    for (const double *line = row; line < row + grid->cells; line += period)
      for (ptrdiff_t index = layers.first + layers.count - 1; index >= layers.first; index--)
        for (ptrdiff_t k = 0; k < run; k++) *packed++ = line[index * run + k];
}

static void unpack(const FullGrid *grid, int axis, Range layers, const double *packed, ptrdiff_t count,
                   double *rows) {
  const ptrdiff_t run = grid->axis[axis].cell_stride, period = run * grid->axis[axis].cells.count;
  for (double *row = rows; row < rows + count * grid->pitch; row += grid->pitch)
    for (double *line = row + layers.first * run; line < row + grid->cells; line += period)
      for (ptrdiff_t k = 0; k < layers.count * run; k++) line[k] = *packed++;
}

/* The block's layers whose mirror images lie in one part of the axis. */
static Range facing(const PhaseBlock *block, int axis, int part) {
  const Range own = block->cells[axis],
              other = partition_share(block->length[axis], block->plan.parts[axis], part);
  const int first = max_int(own.first, block->length[axis] - other.first - other.count);
  const int end = min_int(own.first + own.count, block->length[axis] - other.first);
  return (Range){first - own.first, max_int(end - first, 0)};
}

/* Two processes swap the layers that face each other. */
void layers_reverse(const FullGrid *grid, int axis, double *rows, ptrdiff_t count) {
  if (count == 0) return;
  SCRATCH_SCOPE;
  const PhaseBlock *block = grid->block;
  const int parts = block->plan.parts[axis];
  double **arrived = SCRATCH(double *, parts);
  Pending pending = {0};
  for (int part = 0; part < parts; part++) {
    const Range layers = facing(block, axis, part);
    if (layers.count == 0) continue;
    const size_t values = count * layers.count * layer_cells(grid, axis);
    double *packed = arrived[part] = SCRATCH(double, values);
    pack_backwards(grid, axis, layers, rows, count, packed);
    if (part == block->part[axis]) continue;
    const int other = block_sharer(block, axis, part);
    arrived[part] = SCRATCH(double, values);
    team_start_receive(&block->sharers, other, REVERSE_TAG, arrived[part], values, &pending);
    team_start_send(&block->sharers, other, REVERSE_TAG, packed, values, &pending);
  }
  team_wait(&pending);
  for (int part = 0; part < parts; part++)
    if (facing(block, axis, part).count)
      unpack(grid, axis, facing(block, axis, part), arrived[part], count, rows);
}
