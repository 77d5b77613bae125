/* The order in which a stage goes through a block, so that it reads memory as seldom as it can.
 *
 * A tile is a span of velocity cells in one cell of space. It is small enough to stay in the core's own cache
 * while one axis after another adds its term. The same span is taken in one cell of space after another, so
 * that a cell's neighbours are still in the cache when it needs them.
 *
 * With many nodes in a cell, a tile and its neighbours along all axes no longer fit. Then two sweeps are
 * faster than one: streaming takes one velocity node at a time, and the force one point of space at a time.
 */
#pragma once

#include "vlasov/full/grid.h"

typedef struct {
  int cell;
  Span span;
} Tile;

/* In velocity cells. */
typedef struct {
  ptrdiff_t first, second; /* the length of the tiles of each sweep; 0 if there is no second */
} Tiling;

/* For a block with that many nodes in a cell of phase space, and velocity cells in a row and in a layer of
 * its first velocity axis. */
bool tiling_sweeps_twice(int space_axes, double nodes, double cells, double layer);

Tiling tiling_of(const FullGrid *grid);

/* Each axis's pass over a tile also fetches one piece of memory that a later tile will be the first to touch.
 * The functions below choose those pieces. Each is the first row of a cell of space, shifted so that this
 * tile's span and nodes find what is wanted. */
typedef struct {
  const double *rows[MAX_AXES]; /* by pass */
} Fetches;

/* For a tile of the only sweep. */
Fetches tile_fetches(const FullGrid *grid, const Stage *stage, Tile tile);
/* For one of the first of two sweeps, at a velocity node; and for one of the second, at a node of space. */
Fetches tile_fetches_streaming(const FullGrid *grid, const Stage *stage, Tile tile, int node);
Fetches tile_fetches_force(const FullGrid *grid, Tiling tiling, const Stage *stage, Tile tile,
                           int space_node);
