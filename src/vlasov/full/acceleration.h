/* The Lorentz term of one stage on a block: the flow along velocity at the speed q/m (E + v x B). */
#pragma once

#include "vlasov/full/grid.h"

/* One velocity axis, and the lines of a velocity cell along it. */
typedef struct {
  Upwind upwind; /* times h over the cell's width */
  ptrdiff_t stride, *offset;
  int *first_node; /* [line] */
  PushLines lines;
  double lax; /* the dissipation speed of FLUX_LAX, and else 0 */
} PushAxis;

typedef struct {
  const FullGrid *grid;
  Force force; /* at the block's points */
  bool split;
  int lines; /* along each axis */
  PushAxis axis[3];
} Acceleration;

/* `force` is at the mesh's own points. In scratch. Collective. */
Acceleration acceleration_create(const FullGrid *grid, Flux flux, const Force *force, const Stage *stage);

Pull acceleration_at(const Acceleration *acceleration, int axis, int point);

/* Adds to the stage's result, and to the block's part of its flow, what comes in from the other sharers'
 * velocities. Collective over the sharers. */
void acceleration_add_inflow(const Acceleration *acceleration, const Stage *stage, double *const flow[3]);
