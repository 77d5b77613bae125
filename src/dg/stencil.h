/* The DG operators along one axis. Each couples a cell to itself and its two neighbours. */
#pragma once

#include "dg/axis.h"

/* out[i] = sum over j of own[i][j] in[j] + next[side][i][j] (in[j] of the cell on that side). */
typedef struct {
  int count;
  double own[MAX_NODES][MAX_NODES];
  double next[2][MAX_NODES][MAX_NODES];
} Stencil;

/* Minus the DG derivative, with face values taken from the cell on `side`. It acts on node values scaled
 * by the square root of their weight, as the distribution is held. */
Stencil stencil_one_sided(const Axis *axis, const Gauss *gauss, Side side);

/* The upwind flux at speed T is T D + |T| S, with D = (below + above)/2 and S = (below - above)/2. */
Stencil stencil_central(const Axis *axis, const Gauss *gauss);
Stencil stencil_dissipative(const Axis *axis, const Gauss *gauss);

Stencil stencil_times(Stencil stencil, double factor);

/* The same operator for plain node values, as the fields are held. */
Stencil stencil_unscaled(Stencil stencil, const Gauss *gauss);
