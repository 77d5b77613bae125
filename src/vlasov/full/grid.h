/* How the full grid lies in memory: [own space point][velocity node][velocity cell].
 *
 * Velocity cells and the nodes of one are each numbered in C order over all velocity axes. So a row (one node
 * of every velocity cell) is long even when each axis is short, and a neighbour along any axis is the same
 * row shifted. Rows are padded with zeros. */
#pragma once

#include "vlasov/distribution.h"
#include "vlasov/full/kernel.h"

typedef struct {
  const Axis *axis;
  ptrdiff_t cell_stride; /* what one step along the axis adds to a cell's number */
  int node_stride;
  double *velocity; /* [node along the axis][cell], in rows */
  int8_t *open[2];  /* [Side][cell]: 0 if the cell lies at that end, else -1 */
} RowAxis;

typedef struct {
  const Mesh *space;
  int dimensions;
  RowAxis axis[3];
  ptrdiff_t cells;
  int nodes;
  Span row;            /* all cells, rounded up */
  ptrdiff_t pitch;     /* from one row to the next */
  double *root_weight; /* [node] */
  int states;
  double *state[STATE_COUNT];
} FullGrid;

FullGrid full_grid_create(const Mesh *space, const Species *species, int states);
void full_grid_destroy(FullGrid *grid);
double full_grid_bytes(const Mesh *space, const Species *species, int states);

/* Distribution's stage, in full_stage.c. Collective. */
void full_grid_stage(const FullGrid *grid, const Species *species, Flux flux, const Stage *stage);

/* Adds the integral of v f over a span of velocity cells, at one space point, to flow[component][point]. */
void full_grid_add_flow(const FullGrid *grid, State state, int point, Span span, double *const flow[3]);

static inline double *full_grid_row(const FullGrid *grid, State state, int point, int node) {
  return grid->state[state] + ((ptrdiff_t)point * grid->nodes + node) * grid->pitch;
}

static inline int full_grid_node_along(const FullGrid *grid, int axis, int node) {
  return node / grid->axis[axis].node_stride % grid->space->gauss.count;
}

/* The row of one axis's velocities at a node. */
static inline const double *full_grid_velocity(const FullGrid *grid, int axis, int node) {
  return grid->axis[axis].velocity + full_grid_node_along(grid, axis, node) * grid->pitch;
}
