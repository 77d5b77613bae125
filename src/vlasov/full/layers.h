/* What the sharers of a block pass to each other along a velocity axis. A layer is the cells of a row that
 * have one index along that axis, in the row's order. */
#pragma once

#include "vlasov/full/grid.h"

static inline ptrdiff_t layer_cells(const FullGrid *grid, int axis) {
  return grid->cells / grid->axis[axis].cells.count;
}

/* The index of the block's layer at one of its ends. */
static inline int layer_at_end(const FullGrid *grid, int axis, Side side) {
  return side == BELOW ? 0 : grid->axis[axis].cells.count - 1;
}

/* Reverses the order of the cells along the whole axis, in `count` rows. Collective over the sharers. */
void layers_reverse(const FullGrid *grid, int axis, double *rows, ptrdiff_t count);
