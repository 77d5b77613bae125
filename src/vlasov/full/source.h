/* The species' source on the full grid. */
#pragma once

#include "vlasov/full/grid.h"

/* Makes grid->source hold the source's pieces, and sets their weights. A steady piece is sampled once. Fails
 * on all processes if the source is not finite. Collective. */
Status full_grid_sample_source(FullGrid *grid, Occasion occasion);
/* The particles that it then adds to the block in a unit of time. */
double full_grid_source_rate(const FullGrid *grid);
