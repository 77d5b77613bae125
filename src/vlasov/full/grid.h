/* How a process's block of the full grid lies in memory: [space point][velocity node][velocity cell].
 *
 * The block's velocity cells, and the nodes of one, are each numbered in C order over all velocity axes. So a
 * row (one node of every velocity cell) is long even when each axis is short, and a neighbour along any axis
 * is the same row shifted. Rows are padded with zeros. The space points are those of `space`, which is the
 * block's mesh. */
#pragma once

#include "dg/translation.h"
#include "vlasov/distribution.h"
#include "vlasov/full/kernel.h"

typedef struct {
  const Axis *axis;
  Range cells;           /* the block's part of it */
  ptrdiff_t cell_stride; /* what one step along the axis adds to a cell's number */
  int node_stride;
  double *velocity; /* [node along the axis][cell], in rows; u for a relativistic species */
  int8_t *open[2];  /* [Side][cell]: 0 if the cell lies at that end of the block, else -1 */
} RowAxis;

/* A piece of the species' source at the nodes, laid out as a state. */
typedef struct {
  double *rows;  /* NULL until it is needed */
  double time;   /* for which they hold; not a number if for none */
  double rate;   /* their integral over the block */
  double weight; /* of the piece, on the last occasion */
} SampledSource;

typedef struct {
  const Species *species;
  PhaseBlock *block;
  const Mesh *space;
  Upwind upwind;
  Translation translation;
  int dimensions;
  RowAxis axis[3];
  ptrdiff_t cells;
  int nodes;
  Span row;              /* all cells, rounded up */
  ptrdiff_t pitch;       /* from one row to the next */
  double *root_weight;   /* [node] */
  FlowRows *flow_rows;   /* [node] */
  double *inverse_gamma; /* [node][cell], in rows; NULL unless the species is relativistic */
  int states;
  double *state[STATE_COUNT];
  SampledSource source[MAX_PIECES];
  double *start;        /* laid out as a state, once it has been needed */
  bool has_inflow;      /* whether the next has been sampled */
  double *inflow[3][2]; /* [space axis][Side]: the faces of a reservoir (space_faces.c) */
  double *
      *reservoir[3][2]; /* the same, [own cell]: for a drift, the cell beyond that end; or NULL (drift.c) */
} FullGrid;

/* Both are collective. */
FullGrid full_grid_create(const Mesh *mesh, const Species *species, BlockPlan plan, int states);
void full_grid_destroy(FullGrid *grid);
double full_grid_bytes(const Mesh *mesh, const Species *species, BlockPlan plan, int states);

/* One row of `scale` times a function, at the place and time in `at`. Not collective. */
Status full_grid_sample_row(const FullGrid *grid, const Function *function, double at[COORDINATE_COUNT],
                            int node, double scale, double *row);
/* The function on the whole block, scaled and laid out as a state. Collective. */
Status full_grid_sample(const FullGrid *grid, const Function *function, double time, double *rows);

/* Adds the integral of v f over a span of velocity cells, at one space point, to flow[component][point]. */
void full_grid_add_flow(const FullGrid *grid, State state, int point, Span span, double *const flow[3]);

static inline ptrdiff_t full_grid_offset(const FullGrid *grid, int point, int node) {
  return ((ptrdiff_t)point * grid->nodes + node) * grid->pitch;
}

static inline double *full_grid_row(const FullGrid *grid, State state, int point, int node) {
  return grid->state[state] + full_grid_offset(grid, point, node);
}

static inline int full_grid_node_along(const FullGrid *grid, int axis, int node) {
  return node / grid->axis[axis].node_stride % grid->space->gauss.count;
}

/* Which of the whole axis's cells a cell of a row lies in. */
static inline int full_grid_cell_along(const FullGrid *grid, int axis, ptrdiff_t cell) {
  const RowAxis *along = &grid->axis[axis];
  return along->cells.first + (int)(cell / along->cell_stride % along->cells.count);
}

/* The row of one axis's velocities at a node. */
static inline const double *full_grid_velocity(const FullGrid *grid, int axis, int node) {
  return grid->axis[axis].velocity + full_grid_node_along(grid, axis, node) * grid->pitch;
}

/* The row of 1/gamma at a node, or NULL. */
static inline const double *full_grid_inverse_gamma(const FullGrid *grid, int node) {
  return grid->inverse_gamma ? grid->inverse_gamma + node * grid->pitch : NULL;
}

/* The velocity axis along component 0, 1 or 2; -1 if there is none. */
int full_grid_find(const FullGrid *grid, int component);
