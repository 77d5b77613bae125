/* The order in which a stage goes through a block, so that it reads memory as seldom as it can.
 *
 * A tile is a span of velocity cells in one cell of space. It is small enough to stay in the core's own cache
 * while one axis after another adds its term. A band is a longer span: its tiles are taken in one cell of
 * space, then in the next, so that a cell's neighbours in space are still in a cache when it needs them. */
#pragma once

#include "vlasov/full/grid.h"

typedef struct {
  int cell;
  Span span;
} Tile;

/* In velocity cells. */
typedef struct {
  ptrdiff_t tile, band;
} Tiling;

Tiling tiling_of(const FullGrid *grid);

/* The tile that starts `distance` cells after this one in a band, which may be in a later cell of space. */
Tile tile_after(const FullGrid *grid, Tiling tiling, Span band, Tile tile, ptrdiff_t distance);

/* Each of a tile's passes fetches one piece of memory that a later tile will be the first to touch. This
 * lists the `count` most useful, as the first rows of their cells of space, shifted so that this tile's span
 * finds them. */
void tile_fetches(const FullGrid *grid, Tiling tiling, const Stage *stage, Span band, Tile tile, int count,
                  const double *ahead[]);
