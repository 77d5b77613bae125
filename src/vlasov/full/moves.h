/* The parts of a split step on the full grid. Each changes F in place, for a time h of either sign, and is
 * collective. */
#pragma once

#include "vlasov/full/grid.h"

/* What a move tells of the F that it leaves. */
typedef struct {
  double *density, *flow[3]; /* as in Moments */
  double particles;          /* those that this process has counted, as each move says */
  /* Unless it is NULL, a drift adds to [axis of space][Side] those that this process saw leave. */
  double (*left)[2];
} MoveResult;

/* x += v h. It counts the particles absorbed at the ends of space, less those that came in; with such ends h
 * must be positive. The reservoirs stay as they are on the `occasion`.
 *
 * A drift backwards must follow a longer one forwards, whose smoothing it takes back where it safely can
 * (dg/translation.h). If both smoothed, a step of fourth order would err in the energy at second order. */
Status full_grid_drift(FullGrid *grid, Occasion occasion, double h, MoveResult *result);

/* dv/dt = (q/m) (E + v x B). It counts the particles lost through the ends of velocity. */
void full_grid_kick(const FullGrid *grid, const Force *force, double h, MoveResult *result);

/* F += h (the source). It counts the particles added, and its moments are those of what it adds. */
Status full_grid_add_source(FullGrid *grid, Occasion occasion, double h, MoveResult *result);
