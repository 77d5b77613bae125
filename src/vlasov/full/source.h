/* The species' source on the full grid. */
#pragma once

#include "vlasov/full/grid.h"

/* Makes grid->source hold the source at a time. One that does not depend on time is sampled once. Fails on
 * all processes if it is not finite. Collective. */
Status full_grid_sample_source(FullGrid *grid, double time);
