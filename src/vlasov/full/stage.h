/* Distribution's stage, on the full grid. */
#pragma once

#include "vlasov/full/grid.h"

/* Fails, on all processes, if the source or a reservoir is not finite. Collective. */
Status full_grid_stage(FullGrid *grid, Flux flux, const Stage *stage);
