#include "vlasov/full/tiles.h"

/* Measured on cores with 2 MB of their own cache. A tile's source, result and neighbours, and those of the
 * next, are about eight times TILE_BYTES. Larger bands fall out of a shared last cache. */
enum { TILE_BYTES = 128 << 10, BAND_BYTES = 4 << 20, LEAST_TILE = 64, LEAST_LAYERS = 8 };

static ptrdiff_t least(ptrdiff_t a, ptrdiff_t b) {
  return a < b ? a : b;
}

Tiling tiling_of(const FullGrid *grid) {
  const Mesh *space = grid->space;
  const ptrdiff_t cell_bytes = (ptrdiff_t)sizeof(double) * space->nodes * grid->nodes;
  ptrdiff_t tile = TILE_BYTES / cell_bytes;
  if (tile < LEAST_TILE) tile = LEAST_TILE;
  /* Tiles of equal length. */
  const ptrdiff_t tiles = (grid->row.end + tile - 1) / tile;
  tile = ((grid->row.end / SPAN_UNIT + tiles - 1) / tiles) * SPAN_UNIT;

  /* A band of one tile finds its neighbour along the last axis of space in the nearest cache, but must fetch
   * both of those along the first axis of velocity. A longer band is the other way round. */
  if (2 * grid->axis[0].cell_stride <= tile) return (Tiling){tile, tile};
  const ptrdiff_t window = 2 * (ptrdiff_t)(space->cells / space->axis[0].cells) + 1;
  const ptrdiff_t fit = BAND_BYTES / window / cell_bytes, layers = LEAST_LAYERS * grid->axis[0].cell_stride;
  return (Tiling){tile, ((fit > layers ? fit : layers) / tile + 1) * tile};
}

Tile tile_after(const FullGrid *grid, Tiling tiling, Span band, Tile tile, ptrdiff_t distance) {
  const ptrdiff_t length = (band.end - band.first + tiling.tile - 1) / tiling.tile * tiling.tile;
  const ptrdiff_t place = tile.span.first - band.first + distance, first = band.first + place % length;
  return (Tile){(int)least(tile.cell + place / length, grid->space->own.count - 1),
                {first, least(first + tiling.tile, band.end)}};
}

static const double *rows_of(const FullGrid *grid, const double *array, int cell, ptrdiff_t shift) {
  return array + full_grid_offset(grid, cell * grid->space->nodes, 0) + shift;
}

/* The own cell from which most of a tile's flow along an axis of space comes; else the tile's. */
static int upwind_cell(const FullGrid *grid, int axis, Tile tile) {
  const int normal = full_grid_find(grid, axis_component(&grid->space->axis[axis]));
  const double v = grid->axis[normal].velocity[least((tile.span.first + tile.span.end) / 2, grid->cells - 1)];
  const int next = grid->space->neighbour[axis][v < 0 ? ABOVE : BELOW][tile.cell];
  return next == NO_CELL || next >= grid->space->own.count ? tile.cell : next;
}

void tile_fetches(const FullGrid *grid, Tiling tiling, const Stage *stage, Span band, Tile tile, int count,
                  const double *ahead[]) {
  const bool short_band = band.end - band.first <= tiling.tile;
  const Tile next = tile_after(grid, tiling, band, tile, tiling.tile);
  const ptrdiff_t shift = next.span.first - tile.span.first, layer = grid->axis[0].cell_stride;
  const Tile newest = tile_after(grid, tiling, band, tile, tiling.tile + (short_band ? tiling.tile : layer));
  const double *source = grid->state[stage->source], *wanted[MAX_AXES + 5];
  int found = 0;
  wanted[found++] = rows_of(grid, grid->state[stage->out], next.cell, shift);
  wanted[found++] = rows_of(grid, source, newest.cell, newest.span.first - tile.span.first);
  for (int a = 0; a < grid->space->dimensions - short_band; a++)
    wanted[found++] = rows_of(grid, source, upwind_cell(grid, a, next), shift);
  if (stage->out != STATE_NOW && stage->source != STATE_NOW)
    wanted[found++] = rows_of(grid, grid->state[STATE_NOW], next.cell, shift);
  if (short_band && band.end - band.first < grid->row.end) {
    wanted[found++] = rows_of(grid, source, next.cell, layer);
    wanted[found++] = rows_of(grid, source, next.cell, -layer);
  }
  for (int pass = 0; pass < count; pass++)
    ahead[pass] = pass < found ? wanted[pass] : rows_of(grid, source, tile.cell, 0);
}
