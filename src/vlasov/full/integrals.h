/* Distribution's integrals over velocity, on the full grid. Each process sums its block, the sharers add up
 * their sums, and the results go to the mesh's own points. All are collective. */
#pragma once

#include "vlasov/full/grid.h"

void full_grid_moments(const FullGrid *grid, const Moments *moments);
void full_grid_integrals(const FullGrid *grid, State state, int count, const VelocityWeight weight[],
                         double *const out[]);
void full_grid_project(const FullGrid *grid, int velocity_axis, double *out);
double full_grid_norm(const FullGrid *grid, State state);
