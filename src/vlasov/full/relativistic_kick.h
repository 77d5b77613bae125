/* In a magnetic field, relativistic particles turn at a rate that depends on their energy, which no shear can
 * do. So this kick takes as many steps of the DG scheme as are stable, in one cell of space at a time. */
#pragma once

#include "vlasov/force.h"
#include "vlasov/full/move_sums.h"

/* `force` is at the block's points. Returns the particles that this process has lost. Collective over the
 * sharers. */
double relativistic_kick(const FullGrid *grid, const Force *force, double h, const MoveSums *sums);

/* The steps, of four stages each, that it takes in a cell of space with this force. */
int relativistic_kick_steps(const Species *species, int degree, const ForceExtremes *force, double h);
