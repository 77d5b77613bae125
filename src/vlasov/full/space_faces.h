/* What flows into a block along space: the faces of other processes' cells, and those of the walls.
 *
 * A face has one row for each line of nodes along its axis, as [line in the space cell][velocity node][cell].
 * A row stands for a neighbour that has it at every node of the line (line_face). */
#pragma once

#include "vlasov/full/grid.h"

typedef struct {
  const double *rows; /* NULL where the neighbour is one of the block's own cells */
  ptrdiff_t pitch;    /* 0 for a face of zeros */
} Face;

typedef struct {
  Face *face[3][2]; /* [space axis][Side][cell of the block] */
  double absorbed;  /* what leaves the block through walls in a unit of time, less what comes in */
} SpaceFaces;

/* Samples the reservoirs, but steady ones only once. Collective. */
Status space_faces_prepare(FullGrid *grid, Occasion occasion);

/* Distribution's method `outflow`. */
void space_faces_outflow(const FullGrid *grid, State state, double through[3][2]);

/* The faces of a state, in scratch. Those of other processes are on their way until space_faces_end.
 * `absorbed` is found only if asked for. Collective. */
SpaceFaces space_faces_begin(const FullGrid *grid, State state, bool count_absorbed);
void space_faces_end(const FullGrid *grid);
