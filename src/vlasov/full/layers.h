/* What the sharers of a block pass to each other along a velocity axis. A layer is the cells of a row that
 * have one index along that axis, in the row's order. */
#pragma once

#include "vlasov/full/grid.h"

static inline ptrdiff_t layer_cells(const FullGrid *grid, int axis) {
  return grid->cells / grid->axis[axis].cells.count;
}

/* The k-th cell of the layer at an index, which counts from the block's first. */
static inline ptrdiff_t layer_cell(const FullGrid *grid, int axis, int index, ptrdiff_t k) {
  const ptrdiff_t run = grid->axis[axis].cell_stride;
  return (k / run * grid->axis[axis].cells.count + index) * run + k % run;
}

/* The index of the block's layer at one of its ends. */
static inline int layer_at_end(const FullGrid *grid, int axis, Side side) {
  return side == BELOW ? 0 : grid->axis[axis].cells.count - 1;
}

/* The layers just beyond the block's two ends, for `count` rows that lie as in a state: halo[Side] becomes
 * [row][cell of the layer], in scratch, or NULL at an end of the velocity box. Collective over the sharers.
 */
void layers_exchange(const FullGrid *grid, int axis, const double *rows, ptrdiff_t count,
                     const double *halo[2]);

/* Reverses the order of the cells along the whole axis, in `count` rows. Collective over the sharers. */
void layers_reverse(const FullGrid *grid, int axis, double *rows, ptrdiff_t count);
