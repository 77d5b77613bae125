/* Where a block's cells of space come from in a drift along one axis, when no particle goes farther than
 * `reach` cells.
 *
 * The block's cells are cut into segments, which are short pieces of lines along the axis. Each is moved on
 * its own and in place. So what it needs from outside itself is copied first, from this process or from
 * others, however far away. Those copies are its ghosts. */
#pragma once

#include "vlasov/full/grid.h"

typedef enum {
  ORIGIN_OWN,       /* a cell of the segment itself */
  ORIGIN_GHOST,     /* another cell */
  ORIGIN_MIRROR,    /* beyond a reflecting wall: the mirror image of a cell */
  ORIGIN_RESERVOIR, /* beyond such an end */
  ORIGIN_NOTHING
} OriginKind;

typedef struct {
  OriginKind kind;
  int index; /* the own cell, the number of the ghost among those of its kind, or the Side of the end */
} Origin;

typedef struct {
  Range places;   /* along the axis */
  Origin *origin; /* from [-reach] to [places.count + reach - 1] */
} Segment;

/* The first `local` of them are copies of this process's own cells. */
typedef struct {
  int count, local;
  int *own_cell; /* [local] */
  Halo halo;
} Ghosts;

typedef struct {
  int reach, segments;
  Segment *segment;
  Ghosts plain, mirrored;
} DriftPlan;

/* Along an axis with ends, `reach` may be at most its cells. In scratch, but end with drift_plan_destroy.
 * Sends nothing. */
DriftPlan drift_plan_create(const FullGrid *grid, int axis, int reach);
void drift_plan_destroy(DriftPlan *plan);

/* The ghosts' copy of `length` values of each point of space, from `offset` on. */
typedef struct {
  ptrdiff_t offset, length;
  double *values; /* [ghost][node of space][length] */
  double *packed; /* what other processes get */
} GhostValues;

/* With room for a length of `most`, in scratch. */
GhostValues ghost_values_create(const FullGrid *grid, const Ghosts *ghosts, ptrdiff_t most);
/* Those values of F must not change until ghosts_end. Collective among the processes with the same
 * velocities. */
void ghosts_begin(const FullGrid *grid, const Ghosts *ghosts, const GhostValues *copy);
void ghosts_end(const FullGrid *grid, const Ghosts *ghosts, const GhostValues *copy);
