/* Collisions on the full grid. */
#pragma once

#include "vlasov/full/grid.h"

/* Distribution's method `collide`. Collective. */
void full_grid_collide(const FullGrid *grid, const Species *species, const Relaxation *relaxation);
