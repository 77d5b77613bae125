#include "vlasov/full/tiles.h"

#include <math.h>

/* Measured on cores with 2 MB of their own cache, and 48 kB of the fastest. A tile's input, result and
 * neighbours, and those of the next, are about eight times TILE_BYTES. Of two sweeps, the first keeps
 * WINDOW_BYTES of the input between a cell's farthest neighbours, and the second works in the fastest cache.
 * Rows shorter than LEAST_TILE cells do not repay the start of a loop. */
enum { TILE_BYTES = 96 << 10, WINDOW_BYTES = 320 << 10, SECOND_TILE_BYTES = 16 << 10, LEAST_TILE = 64 };

static ptrdiff_t least(ptrdiff_t a, ptrdiff_t b) {
  return a < b ? a : b;
}

/* The length of equal tiles of at most so many bytes, if each velocity cell has `values`. */
static ptrdiff_t tile_length(const FullGrid *grid, ptrdiff_t bytes, ptrdiff_t values) {
  const ptrdiff_t fit = bytes / (ptrdiff_t)sizeof(double) / values,
                  most = fit > LEAST_TILE ? fit : LEAST_TILE;
  const ptrdiff_t tiles = (grid->row.end + most - 1) / most;
  return (grid->row.end / SPAN_UNIT + tiles - 1) / tiles * SPAN_UNIT;
}

/* How many own cells after a cell its farthest neighbour comes, but for those across a periodic end. */
static int reach(const Mesh *space) {
  return space->own.count ? max_int(1, min_int(space->neighbour[0][ABOVE][0], space->own.count / 2)) : 1;
}

/* One sweep must fetch the two layers of velocity beside each tile, and the neighbours along all axes of
 * space but the last. Two sweeps fetch neither, but read the input and the result twice. */
bool tiling_sweeps_twice(int space_axes, double nodes, double cells, double layer) {
  const double tile = TILE_BYTES / (sizeof(double) * nodes);
  if (2 * tile < fmin(cells, LEAST_TILE)) return true;
  return cells > fmax(tile, LEAST_TILE) && tile < (space_axes == 1 ? 1 : 4) * layer;
}

Tiling tiling_of(const FullGrid *grid) {
  const Mesh *space = grid->space;
  const ptrdiff_t nodes = (ptrdiff_t)space->nodes * grid->nodes, window = 2 * (ptrdiff_t)reach(space) + 1;
  if (!tiling_sweeps_twice(space->dimensions, (double)nodes, (double)grid->cells,
                           (double)grid->axis[0].cell_stride))
    return (Tiling){tile_length(grid, TILE_BYTES, nodes), 0};
  return (Tiling){tile_length(grid, WINDOW_BYTES, window * space->nodes),
                  tile_length(grid, SECOND_TILE_BYTES, grid->nodes)};
}

static const double *rows_of(const FullGrid *grid, State state, int cell, ptrdiff_t shift) {
  return full_grid_row(grid, state, cell * grid->space->nodes, 0) + shift;
}

/* Passes that have nothing to fetch ask for what is there already. */
static Fetches no_fetches(const FullGrid *grid, const Stage *stage, Tile tile) {
  Fetches fetches;
  for (int pass = 0; pass < MAX_AXES; pass++) fetches.rows[pass] = rows_of(grid, stage->input, tile.cell, 0);
  return fetches;
}

static bool reads_three_states(const Stage *stage) {
  return stage->out != STATE_NOW && stage->input != STATE_NOW;
}

/* The own cell from which most of a tile's flow along an axis of space comes; else the tile's. */
static int upwind_cell(const FullGrid *grid, int axis, Tile tile) {
  const int normal = full_grid_find(grid, axis_component(&grid->space->axis[axis]));
  const double v = grid->axis[normal].velocity[least((tile.span.first + tile.span.end) / 2, grid->cells - 1)];
  const int next = grid->space->neighbour[axis][v < 0 ? ABOVE : BELOW][tile.cell];
  return next == NO_CELL || next >= grid->space->own.count ? tile.cell : next;
}

/* Some cells of space further on, which after the last is in the next span. */
static const double *tiles_later(const FullGrid *grid, State state, Tile tile, int distance) {
  const int count = grid->space->own.count, cell = tile.cell + distance;
  if (cell < count) return rows_of(grid, state, cell, 0);
  const ptrdiff_t length = tile.span.end - tile.span.first;
  return rows_of(grid, state, cell % count, least(cell / count * length, grid->row.end - tile.span.end));
}

/* The most useful come first. */
Fetches tile_fetches(const FullGrid *grid, const Stage *stage, Tile tile) {
  const Tile next = {min_int(tile.cell + 1, grid->space->own.count - 1), tile.span};
  Fetches fetches = no_fetches(grid, stage, tile);
  int pass = 0;
  fetches.rows[pass++] = tiles_later(grid, stage->out, tile, 1);
  fetches.rows[pass++] = tiles_later(grid, stage->input, tile, 2);
  for (int a = 0; a < grid->space->dimensions - 1; a++)
    fetches.rows[pass++] = rows_of(grid, stage->input, upwind_cell(grid, a, next), 0);
  if (reads_three_states(stage)) fetches.rows[pass++] = tiles_later(grid, STATE_NOW, tile, 1);
  for (int step = 1; step >= -1 && pass < MAX_AXES; step -= 2)
    fetches.rows[pass++] = rows_of(grid, stage->input, next.cell, step * grid->axis[0].cell_stride);
  return fetches;
}

/* The same for the first of two sweeps, where the last cell is followed by the next node. */
static const double *cells_later(const FullGrid *grid, State state, Tile tile, int node, int distance) {
  const int count = grid->space->own.count, cell = tile.cell + distance;
  if (cell < count) return rows_of(grid, state, cell, 0);
  return rows_of(grid, state, cell % count, node + 1 < grid->nodes ? grid->pitch : 0);
}

Fetches tile_fetches_streaming(const FullGrid *grid, const Stage *stage, Tile tile, int node) {
  Fetches fetches = no_fetches(grid, stage, tile);
  fetches.rows[0] = cells_later(grid, stage->out, tile, node, 1);
  fetches.rows[1] = cells_later(grid, stage->input, tile, node, reach(grid->space) + 1);
  if (reads_three_states(stage)) fetches.rows[2] = cells_later(grid, STATE_NOW, tile, node, 1);
  return fetches;
}

/* Some velocity cells further on, which after the last is at the next point of space. */
static const double *velocities_later(const FullGrid *grid, State state, Tile tile, int space_node,
                                      ptrdiff_t distance) {
  const int point = tile.cell * grid->space->nodes + space_node;
  if (tile.span.first + distance < grid->row.end) return rows_of(grid, state, tile.cell, distance);
  if (point + 1 == grid->space->points) return rows_of(grid, state, tile.cell, 0);
  return rows_of(grid, state, tile.cell, full_grid_offset(grid, 1, 0) + distance - grid->row.end);
}

Fetches tile_fetches_force(const FullGrid *grid, Tiling tiling, const Stage *stage, Tile tile,
                           int space_node) {
  Fetches fetches = no_fetches(grid, stage, tile);
  fetches.rows[0] = velocities_later(grid, stage->out, tile, space_node, tiling.second);
  fetches.rows[1] =
      velocities_later(grid, stage->input, tile, space_node, tiling.second + grid->axis[0].cell_stride);
  return fetches;
}
