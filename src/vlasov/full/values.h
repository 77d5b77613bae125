/* F of the full grid in the order of the method `values`, which owes nothing to the kernel. */
#pragma once

#include "vlasov/full/grid.h"

typedef enum { TO_VALUES, FROM_VALUES } Way;

/* Copies between F and an array, on a range of the block's cells of space and the block's part of velocity.
 * Does not communicate. */
void full_grid_copy_block(const FullGrid *grid, Way way, Range cells, double *values);

/* F on a range of the mesh's own cells, and all of velocity. Collective. */
void full_grid_collect_cells(const FullGrid *grid, Range cells, double *values);

/* Saves or loads F; each process writes or reads its own block. Collective. */
Status full_grid_transfer(const FullGrid *grid, Way way, Archive *archive);
