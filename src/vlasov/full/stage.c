/* A stage on the full grid. Its terms are added tile by tile (tiles.h), while the tile is in the cache. */
#include "vlasov/full/stage.h"

#include "base/memory.h"
#include "vlasov/full/acceleration.h"
#include "vlasov/full/source.h"
#include "vlasov/full/space_faces.h"
#include "vlasov/full/tiles.h"

enum { NUDGE_VALUES = 1 << 19 }; /* about a millisecond of work */

/* One axis of space, and the lines of a space cell along it. */
typedef struct {
  Upwind upwind; /* times h over the cell's width */
  ptrdiff_t stride, *offset;
  int normal; /* the velocity axis along it */
} StreamAxis;

typedef struct {
  const FullGrid *grid;
  const Stage *stage;
  Tiling tiling;
  int stream_axes, push_axes; /* 0 if the stage lacks that term */
  StreamAxis stream[3];
  SpaceFaces faces;
  Acceleration acceleration;
  int source_pieces;   /* 0 without that term */
  double *flow[3];     /* this block's part */
  ParticleRates rates; /* the same */
  ptrdiff_t since_nudge;
} GridSweep;

static StreamAxis stream_axis(const FullGrid *grid, int a, double h) {
  const Mesh *space = grid->space;
  const int n = space->gauss.count, lines = space->nodes / n;
  StreamAxis axis = {upwind_times(grid->upwind, h / axis_width(&space->axis[a])),
                     full_grid_offset(grid, space->node_stride[a], 0), SCRATCH(ptrdiff_t, lines),
                     full_grid_find(grid, axis_component(&space->axis[a]))};
  for (int l = 0; l < lines; l++)
    axis.offset[l] = full_grid_offset(grid, line_start(l, space->node_stride[a], n), 0);
  return axis;
}

/* Whatever of a term can fail. It comes first, so that a failure leaves no message on its way. */
static Status prepare_term(FullGrid *grid, const Term *term) {
  if (term->kind == TERM_STREAMING) return space_faces_prepare(grid, term->occasion);
  if (term->kind == TERM_SOURCE) return full_grid_sample_source(grid, term->occasion);
  return STATUS_OK;
}

/* Each term adds its part to the one sweep. */
static void add_term(GridSweep *sweep, Flux flux, const Term *term) {
  const FullGrid *grid = sweep->grid;
  const Stage *stage = sweep->stage;
  switch (term->kind) {
  case TERM_STREAMING:
    sweep->stream_axes = grid->space->dimensions;
    for (int a = 0; a < sweep->stream_axes; a++) sweep->stream[a] = stream_axis(grid, a, stage->h);
    sweep->faces = space_faces_begin(grid, stage->input, stage->rates != NULL);
    sweep->rates.absorbed = sweep->faces.absorbed;
    break;
  case TERM_LORENTZ:
    sweep->push_axes = grid->dimensions;
    sweep->acceleration = acceleration_create(grid, flux, &term->force, stage);
    break;
  case TERM_SOURCE:
    sweep->source_pieces = function_pieces(&grid->species->source);
    sweep->rates.added = full_grid_source_rate(grid);
    break;
  case TERM_KINDS:
    break;
  }
}

static Inlet inlet_of(const GridSweep *sweep, int a, Side side, int cell, int node) {
  const FullGrid *grid = sweep->grid;
  const Face face = sweep->faces.face[a][side][cell];
  if (face.rows) return (Inlet){face.rows + node * face.pitch, true, grid->nodes * face.pitch};
  const int point = grid->space->neighbour[a][side][cell] * grid->space->nodes;
  return (Inlet){full_grid_row(grid, sweep->stage->input, point, node), false, 0};
}

/* out = (1 - blend) F + blend input + h (the source term + the streaming term), at one velocity node. */
static void stream_node(const GridSweep *sweep, Tile tile, int node, const double *const ahead[]) {
  const FullGrid *grid = sweep->grid;
  const Stage *stage = sweep->stage;
  const int points = grid->space->nodes, lines = points / grid->upwind.count;
  const ptrdiff_t at = full_grid_offset(grid, tile.cell * points, node);
  const double *now = grid->state[STATE_NOW] + at, *input = grid->state[stage->input] + at, *base = now;
  double *out = grid->state[stage->out] + at;
  if (stage->blend != 0 || sweep->source_pieces || !sweep->stream_axes) {
    for (int point = 0; point < points; point++) {
      const ptrdiff_t row = full_grid_offset(grid, point, 0);
      row_blend(now + row, input + row, stage->blend, tile.span, out + row);
      for (const SampledSource *piece = grid->source; piece < grid->source + sweep->source_pieces; piece++)
        row_add_multiple(piece->rows + at + row, stage->h * piece->weight, tile.span, out + row);
    }
    base = out;
  }
  for (int a = 0; a < sweep->stream_axes; a++, base = out) {
    const StreamAxis *axis = &sweep->stream[a];
    const Bundle bundle = {input,        base,  out,         ahead[a] + node * grid->pitch,
                           axis->stride, lines, axis->offset};
    const Inlet inlet[2] = {inlet_of(sweep, a, BELOW, tile.cell, node),
                            inlet_of(sweep, a, ABOVE, tile.cell, node)};
    bundle_stream(&axis->upwind, &bundle, inlet, grid->flow_rows[node].velocity[axis->normal],
                  full_grid_inverse_gamma(grid, node), tile.span);
  }
}

/* out += h times the Lorentz term, at one node of the tile's cell of space. That completes it. */
static void push_point(GridSweep *sweep, Tile tile, int space_node, const double *const ahead[]) {
  const FullGrid *grid = sweep->grid;
  const Stage *stage = sweep->stage;
  const int point = tile.cell * grid->space->nodes + space_node;
  double *out = full_grid_row(grid, stage->out, point, 0);
  for (int a = 0; a < sweep->push_axes; a++) {
    const PushAxis *axis = &sweep->acceleration.axis[a];
    const Bundle bundle = {.rows = full_grid_row(grid, stage->input, point, 0),
                           .base = out,
                           .out = out,
                           .ahead = ahead[a] + full_grid_offset(grid, space_node, 0),
                           .stride = axis->stride,
                           .count = sweep->acceleration.lines,
                           .offset = axis->offset};
    const Pull pull = acceleration_at(&sweep->acceleration, a, point);
    sweep->rates.lost +=
        grid->space->root_weight[point] * bundle_push(&axis->upwind, &bundle, &axis->lines, pull, tile.span);
  }
  if (stage->flow) full_grid_add_flow(grid, stage->out, point, tile.span, sweep->flow);
}

/* The only sweep adds all terms; the first of two adds streaming, at one velocity node. */
static void update_tile(GridSweep *sweep, Tile tile, int velocity_node) {
  const FullGrid *grid = sweep->grid;
  if (sweep->tiling.second) {
    const Fetches ahead = tile_fetches_streaming(grid, sweep->stage, tile, velocity_node);
    stream_node(sweep, tile, velocity_node, ahead.rows);
    return;
  }
  const Fetches ahead = tile_fetches(grid, sweep->stage, tile);
  for (int node = 0; node < grid->nodes; node++) stream_node(sweep, tile, node, ahead.rows);
  for (int node = 0; node < grid->space->nodes; node++)
    push_point(sweep, tile, node, ahead.rows + sweep->stream_axes);
}

static void second_sweep(GridSweep *sweep) {
  const FullGrid *grid = sweep->grid;
  const ptrdiff_t length = sweep->tiling.second;
  for (int cell = 0; cell < grid->space->own.count; cell++)
    for (int node = 0; node < grid->space->nodes; node++)
      for (ptrdiff_t first = 0; first < grid->row.end; first += length) {
        const Tile tile = {cell, span_within(grid->row, first, length)};
        const Fetches ahead = tile_fetches_force(grid, sweep->tiling, sweep->stage, tile, node);
        push_point(sweep, tile, node, ahead.rows);
      }
}

static bool needs_ghosts(const Mesh *space, int cell) {
  for (int a = 0; a < space->dimensions; a++)
    for (int side = BELOW; side <= ABOVE; side++)
      if (space->neighbour[a][side][cell] >= space->own.count) return true;
  return false;
}

/* Most MPI libraries move long messages only while they are being called, so call now and then. */
static void nudge_messages(GridSweep *sweep, ptrdiff_t values_done) {
  sweep->since_nudge += values_done;
  if (sweep->since_nudge < NUDGE_VALUES) return;
  int unused = 0;
  team_enter_mpi();
  MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, sweep->grid->space->team->comm, &unused, MPI_STATUS_IGNORE);
  team_leave_mpi();
  sweep->since_nudge = 0;
}

typedef enum { INNER_CELLS, EDGE_CELLS, ALL_CELLS } Cells;

/* The first or only sweep over a span of velocity, in some of the space cells. */
static void update_cells(GridSweep *sweep, Cells which, Span span) {
  const FullGrid *grid = sweep->grid;
  const bool by_node = sweep->tiling.second > 0;
  const ptrdiff_t rows = (ptrdiff_t)grid->space->nodes * (by_node ? 1 : grid->nodes);
  for (ptrdiff_t first = span.first; first < span.end; first += sweep->tiling.first)
    for (int node = 0; node < (by_node ? grid->nodes : 1); node++)
      for (int cell = 0; cell < grid->space->own.count; cell++) {
        if (which != ALL_CELLS && needs_ghosts(grid->space, cell) != (which == EDGE_CELLS)) continue;
        const Tile tile = {cell, span_within(span, first, sweep->tiling.first)};
        update_tile(sweep, tile, node);
        if (which == INNER_CELLS) nudge_messages(sweep, rows * (tile.span.end - tile.span.first));
      }
}

/* The velocity cells that are updated while the faces travel. Their edge cells need a second visit, when
 * their neighbours have left the cache, so this is only a quarter. It is fixed, so that sums keep their
 * order. */
static Span early_span(const GridSweep *sweep) {
  const FullGrid *grid = sweep->grid;
  const ptrdiff_t tile = sweep->tiling.first, tiles = (grid->row.end / 4 + tile - 1) / tile;
  return span_within(grid->row, 0, grid->space->team->size == 1 ? 0 : tiles * tile);
}

static void update_block(GridSweep *sweep) {
  const Span early = early_span(sweep);
  update_cells(sweep, INNER_CELLS, early);
  space_faces_end(sweep->grid);
  update_cells(sweep, EDGE_CELLS, early);
  update_cells(sweep, ALL_CELLS, (Span){early.end, sweep->grid->row.end});
  if (sweep->tiling.second) second_sweep(sweep);
  if (sweep->push_axes) acceleration_add_inflow(&sweep->acceleration, sweep->stage, sweep->flow);
}

Status full_grid_stage(FullGrid *grid, Flux flux, const Stage *stage) {
  for (int t = 0; t < stage->terms.count; t++) TRY(prepare_term(grid, &stage->terms.term[t]));
  SCRATCH_SCOPE;
  const unsigned saved = denormals_off();
  GridSweep sweep = {.grid = grid, .stage = stage, .tiling = tiling_of(grid)};
  for (int t = 0; t < stage->terms.count; t++) add_term(&sweep, flux, &stage->terms.term[t]);
  if (stage->flow) block_begin_sums(grid->block, grid->space->nodes, 3, stage->flow, sweep.flow);
  update_block(&sweep);
  denormals_restore(saved);

  if (stage->flow) block_end_sums(grid->block, grid->space->nodes, 3, stage->flow, sweep.flow);
  if (stage->rates) {
    double rates[3] = {sweep.rates.lost, sweep.rates.absorbed, sweep.rates.added};
    team_sum(grid->block->mesh->team, rates, 3);
    *stage->rates = (ParticleRates){rates[0], rates[1], rates[2]};
  }
  return STATUS_OK;
}
