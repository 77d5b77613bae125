/* A stage on the full grid, in one pass over memory. Velocity is cut into blocks, so that a cell's neighbours
 * in space are still in the cache when it needs them, and blocks into tiles, which stay in a faster
 * cache while one axis after another adds its term. */
#include "vlasov/full/grid.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "vlasov/force.h"

/* Measured. Shorter tiles starve the hardware prefetcher; larger blocks fall out of a shared last cache. */
enum { TILE_CELLS = 2048, BLOCK_BYTES = 4 << 20 };
enum { NUDGE_WORK = 1 << 18 }; /* tracks times cells: about a millisecond */

/* A line of nodes along one axis of a phase-space cell, by its first node. */
typedef struct {
  int space_node, node;
  const double *velocity[2]; /* the rows that the speed depends on */
} Track;

/* One axis of phase space. */
typedef struct {
  const Axis *axis;
  int index;        /* among the space axes, or among the velocity axes */
  ptrdiff_t stride; /* between the rows of a line */
  Track *tracks;
  double *ghosts[2]; /* along space: [Side][ghost][track][velocity cell] */
} SweepAxis;

typedef struct {
  const FullGrid *grid;
  const Stage *stage;
  const Force *force;
  double charge_to_mass;
  Flux flux;
  double lax[3]; /* [velocity axis]: the dissipation speed of FLUX_LAX */
  Upwind upwind;
  int directions, tracks;
  SweepAxis direction[MAX_AXES];
  double outflow;
  ptrdiff_t since_nudge;
} GridSweep;

/* Some velocity cells of one space cell. */
typedef struct {
  int cell;
  Span span;
} Tile;

static ptrdiff_t min_cell(ptrdiff_t a, ptrdiff_t b) {
  return a < b ? a : b;
}

static ptrdiff_t max_cell(ptrdiff_t a, ptrdiff_t b) {
  return a > b ? a : b;
}

/* The row of a component's velocities at a node, or `otherwise` if there is no such axis. */
static const double *velocity_row(const FullGrid *grid, int component, int node, const double *otherwise) {
  for (int a = 0; a < grid->dimensions; a++)
    if (axis_component(grid->axis[a].axis) == component % 3) return full_grid_velocity(grid, a, node);
  return otherwise;
}

/* The speed along x depends on vx, and that along vx on vy and vz. An absent velocity has a slope of zero,
 * so any row will do for it, and one that is read anyway costs least. */
static Track track_create(const FullGrid *grid, const Axis *axis, int first_node) {
  const int node = first_node % grid->nodes, first = axis_component(axis) + axis_is_velocity(axis);
  const double *w = velocity_row(grid, first + 1, node, NULL);
  const double *u = velocity_row(grid, first, node, w ? w : grid->axis[0].velocity);
  return (Track){first_node / grid->nodes, node, {u, w ? w : u}};
}

/* `node_stride` counts the nodes of a phase-space cell, space before velocity. */
static void add_direction(GridSweep *sweep, const Axis *axis, int index, int node_stride) {
  const FullGrid *grid = sweep->grid;
  Track *tracks = SCRATCH(Track, sweep->tracks);
  for (int t = 0; t < sweep->tracks; t++)
    tracks[t] =
        track_create(grid, axis, t / node_stride * node_stride * sweep->upwind.count + t % node_stride);
  sweep->direction[sweep->directions++] =
      (SweepAxis){.axis = axis, .index = index, .stride = node_stride * grid->pitch, .tracks = tracks};
}

/* Each term adds its axes to the one sweep. */
static void add_term(GridSweep *sweep, const Term *term) {
  const FullGrid *grid = sweep->grid;
  const Mesh *space = grid->space;
  switch (term->kind) {
  case TERM_STREAMING:
    for (int a = 0; a < space->dimensions; a++)
      add_direction(sweep, &space->axis[a], a, space->node_stride[a] * grid->nodes);
    break;
  case TERM_LORENTZ:
    sweep->force = &term->force;
    for (int a = 0; a < grid->dimensions; a++)
      add_direction(sweep, grid->axis[a].axis, a, grid->axis[a].node_stride);
    break;
  case TERM_SOURCE:
    break;
  }
}

static GridSweep sweep_create(const FullGrid *grid, const Species *species, Flux flux, const Stage *stage) {
  const Mesh *space = grid->space;
  GridSweep sweep = {.grid = grid,
                     .stage = stage,
                     .charge_to_mass = species->charge / species->mass,
                     .flux = flux,
                     .upwind = upwind_create(&space->gauss),
                     .tracks = space->nodes * grid->nodes / space->gauss.count};
  for (int t = 0; t < stage->terms.count; t++) add_term(&sweep, &stage->terms.term[t]);
  if (flux == FLUX_LAX && sweep.force) {
    const ForceExtremes extremes = force_extremes(space, sweep.force);
    for (int a = 0; a < grid->dimensions; a++) sweep.lax[a] = force_lax_speed(species, &extremes, a);
  }
  return sweep;
}

static int track_point(const GridSweep *sweep, const Track *track, int cell) {
  return cell * sweep->grid->space->nodes + track->space_node;
}

static double *track_rows(const GridSweep *sweep, State state, const Track *track, int cell) {
  return full_grid_row(sweep->grid, state, track_point(sweep, track, cell), track->node);
}

static double field_at(const double *const field[3], int component, int point) {
  return field[component % 3] ? field[component % 3][point] : 0;
}

/* `scale` times the speed: v_a along space, and q/m (E_a + v_b B_c - v_c B_b) along velocity. */
static LineSpeed track_speed(const GridSweep *sweep, const SweepAxis *along, const Track *track, int cell,
                             double scale) {
  LineSpeed speed = {.slope = {scale}, .velocity = {track->velocity[0], track->velocity[1]}};
  if (!axis_is_velocity(along->axis)) return speed;
  const Force *force = sweep->force;
  const int a = axis_component(along->axis), point = track_point(sweep, track, cell);
  speed.lax = scale * sweep->lax[along->index];
  scale *= sweep->charge_to_mass;
  speed.constant = scale * field_at(force->e, a, point);
  speed.slope[0] = scale * field_at(force->b, a + 2, point);
  speed.slope[1] = -scale * field_at(force->b, a + 1, point);
  speed.split = sweep->flux == FLUX_SPLIT;
  return speed;
}

static Inlet track_inlet(const GridSweep *sweep, const SweepAxis *along, int t, int cell, Side side) {
  const FullGrid *grid = sweep->grid;
  const Track *track = &along->tracks[t];
  const State source = sweep->stage->source;
  if (axis_is_velocity(along->axis)) {
    const RowAxis *axis = &grid->axis[along->index];
    ptrdiff_t shift = side == BELOW ? -axis->cell_stride : axis->cell_stride;
    return (Inlet){track_rows(sweep, source, track, cell) + shift, along->stride, axis->open[side]};
  }
  const int next = grid->space->halo[along->index][side].neighbour[cell];
  const ptrdiff_t ghost = next - grid->space->own.count;
  if (ghost < 0) return (Inlet){track_rows(sweep, source, track, next), along->stride, NULL};
  return (Inlet){along->ghosts[side] + (ghost * sweep->tracks + t) * grid->pitch, 0, NULL};
}

/* The first axis waits for memory and the later ones do not. So the last two fetch what the next tile will be
 * the first to touch: its `out`, and the source in the space cell after it. */
static const double *track_ahead(const GridSweep *sweep, int d, const Track *track, Tile tile, Tile next) {
  const ptrdiff_t shift = next.span.first - tile.span.first;
  const int after = min_int(next.cell + 1, sweep->grid->space->own.count - 1);
  if (d == sweep->directions - 1) return track_rows(sweep, sweep->stage->source, track, after) + shift;
  if (d == sweep->directions - 2) return track_rows(sweep, sweep->stage->out, track, next.cell) + shift;
  return track_rows(sweep, sweep->stage->source, track, tile.cell);
}

/* out = base + h times one axis's term of the right-hand side. */
static void advect_tile(const GridSweep *sweep, int d, State base, Tile tile, Tile next) {
  const SweepAxis *along = &sweep->direction[d];
  const double scale = sweep->stage->h / axis_width(along->axis);
  for (int t = 0; t < sweep->tracks; t++) {
    const Track *track = &along->tracks[t];
    const Line line = {.rows = track_rows(sweep, sweep->stage->source, track, tile.cell),
                       .base = track_rows(sweep, base, track, tile.cell),
                       .out = track_rows(sweep, sweep->stage->out, track, tile.cell),
                       .stride = along->stride,
                       .speed = track_speed(sweep, along, track, tile.cell, scale),
                       .inlet = {track_inlet(sweep, along, t, tile.cell, BELOW),
                                 track_inlet(sweep, along, t, tile.cell, ABOVE)},
                       .ahead = track_ahead(sweep, d, track, tile, next)};
    line_advect(&sweep->upwind, &line, tile.span);
  }
}

/* The part of T that comes from one side, without its sign. */
static double speed_from(const LineSpeed *speed, Side side, ptrdiff_t cell) {
  const double a = speed->constant, b = speed->slope[0] * speed->velocity[0][cell],
               c = speed->slope[1] * speed->velocity[1][cell];
  const double total = a + b + c;
  const double size = speed->lax > 0 ? speed->lax : speed->split ? fabs(a) + fabs(b) + fabs(c) : fabs(total);
  return (side == BELOW ? size + total : size - total) / 2;
}

/* The flux out of the cells of a span that lie at one end of a velocity axis, summed along one track. */
static double track_outflow(const GridSweep *sweep, const SweepAxis *along, const Track *track, int cell,
                            Side end, Span span) {
  const int n = sweep->upwind.count;
  const Side from = end == ABOVE ? BELOW : ABOVE;
  const LineSpeed speed = track_speed(sweep, along, track, cell, 1);
  const double *rows = track_rows(sweep, sweep->stage->source, track, cell);
  const ptrdiff_t run = sweep->grid->axis[along->index].cell_stride, period = run * along->axis->cells;
  const ptrdiff_t stop = min_cell(span.end, sweep->grid->cells);
  double sum = 0;
  for (ptrdiff_t first = span.first / period * period + (end == ABOVE ? period - run : 0); first < stop;
       first += period)
    for (ptrdiff_t c = max_cell(first, span.first); c < min_cell(first + run, stop); c++) {
      double face = 0;
      for (int j = 0; j < n; j++)
        face += sweep->upwind.trace[j] * rows[node_from(from, n, j) * along->stride + c];
      sum += speed_from(&speed, from, c) * face;
    }
  return sum;
}

static double block_outflow(const GridSweep *sweep, const SweepAxis *along, int cell, Span block) {
  const FullGrid *grid = sweep->grid;
  double sum = 0;
  for (const Track *track = along->tracks; track < along->tracks + sweep->tracks; track++)
    sum += grid->space->root_weight[track_point(sweep, track, cell)] * grid->root_weight[track->node] *
           (track_outflow(sweep, along, track, cell, BELOW, block) +
            track_outflow(sweep, along, track, cell, ABOVE, block));
  /* A face has the weights of the other axes only, and tracks start at node 0 of this one. The width
   * scales `trace`, which is for a cell of width 1. */
  return sum / sqrt(axis_weight(along->axis, &grid->space->gauss, 0) * axis_width(along->axis));
}

static void update_tile(const GridSweep *sweep, Tile tile, Tile next) {
  const FullGrid *grid = sweep->grid;
  const Stage *stage = sweep->stage;
  const int first = tile.cell * grid->space->nodes, end = first + grid->space->nodes;
  const bool blended = stage->blend != 0;
  for (int point = first; blended && point < end; point++)
    for (int node = 0; node < grid->nodes; node++)
      row_blend(full_grid_row(grid, STATE_NOW, point, node), full_grid_row(grid, stage->source, point, node),
                stage->blend, tile.span, full_grid_row(grid, stage->out, point, node));
  for (int d = 0; d < sweep->directions; d++)
    advect_tile(sweep, d, d == 0 && !blended ? STATE_NOW : stage->out, tile, next);
  for (int point = first; stage->flow && point < end; point++)
    full_grid_add_flow(grid, stage->out, point, tile.span, stage->flow);
}

/* The tile that starts at `first`; past the end of the block, the first of the next space cell. */
static Tile tile_at(const GridSweep *sweep, int cell, Span block, ptrdiff_t first) {
  if (first >= block.end) {
    cell = min_int(cell + 1, sweep->grid->space->own.count - 1);
    first = block.first;
  }
  return (Tile){cell, {first, min_cell(first + TILE_CELLS, block.end)}};
}

static void update_block(GridSweep *sweep, int cell, Span block) {
  for (ptrdiff_t first = block.first; first < block.end; first += TILE_CELLS)
    update_tile(sweep, tile_at(sweep, cell, block, first), tile_at(sweep, cell, block, first + TILE_CELLS));
  if (sweep->stage->rates)
    for (int d = sweep->grid->space->dimensions; d < sweep->directions; d++)
      sweep->outflow += block_outflow(sweep, &sweep->direction[d], cell, block);
}

static bool needs_ghosts(const Mesh *space, int cell) {
  for (int a = 0; a < space->dimensions; a++)
    for (int side = BELOW; side <= ABOVE; side++)
      if (space->halo[a][side].neighbour[cell] >= space->own.count) return true;
  return false;
}

/* The space cells between a cell's farthest neighbours should fit in the cache together. */
static ptrdiff_t block_cells(const FullGrid *grid) {
  const Mesh *space = grid->space;
  const ptrdiff_t window = 2 * (ptrdiff_t)(space->cells / space->axis[0].cells) + 1;
  const ptrdiff_t fit = BLOCK_BYTES / (ptrdiff_t)sizeof(double) / window / space->nodes / grid->nodes;
  return (fit / TILE_CELLS + 1) * TILE_CELLS;
}

/* Most MPI libraries move long messages only while they are being called, so call now and then. */
static void nudge_messages(GridSweep *sweep, Span block) {
  const Team *team = sweep->grid->space->team;
  sweep->since_nudge += (block.end - block.first) * sweep->tracks;
  if (team->size == 1 || sweep->since_nudge < NUDGE_WORK) return;
  int unused = 0;
  MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, team->comm, &unused, MPI_STATUS_IGNORE);
  sweep->since_nudge = 0;
}

typedef enum { INNER_CELLS, EDGE_CELLS, ALL_CELLS } Cells;

/* Updates a span of velocity, block by block, in some of the space cells. */
static void update_cells(GridSweep *sweep, Cells which, Span span) {
  const FullGrid *grid = sweep->grid;
  const ptrdiff_t size = block_cells(grid);
  for (ptrdiff_t first = span.first; first < span.end; first += size)
    for (int cell = 0; cell < grid->space->own.count; cell++) {
      if (which != ALL_CELLS && needs_ghosts(grid->space, cell) != (which == EDGE_CELLS)) continue;
      const Span block = {first, min_cell(first + size, span.end)};
      update_block(sweep, cell, block);
      if (which == INNER_CELLS) nudge_messages(sweep, block);
    }
}

/* The velocity cells that are updated while the faces travel. Their edge cells need a second visit, when
 * their neighbours have left the cache, so this is only a quarter. It is fixed, so that sums keep their
 * order. */
static Span early_span(const FullGrid *grid) {
  const ptrdiff_t tiles = (grid->row.end / 4 + TILE_CELLS - 1) / TILE_CELLS;
  return (Span){0, grid->space->team->size == 1 ? 0 : min_cell(tiles * TILE_CELLS, grid->row.end)};
}

static void send_faces(const GridSweep *sweep, SweepAxis *along, Side side) {
  const FullGrid *grid = sweep->grid;
  const Halo *halo = &grid->space->halo[along->index][side];
  const ptrdiff_t face = sweep->tracks * grid->pitch;
  double *packed = SCRATCH(double, face * halo->sends);
  along->ghosts[side] = SCRATCH(double, face * halo->ghosts);
  for (int i = 0; i < halo->sends; i++)
    for (int t = 0; t < sweep->tracks; t++)
      line_face(&sweep->upwind,
                track_rows(sweep, sweep->stage->source, &along->tracks[t], halo->send_cell[i]), along->stride,
                side, (Span){0, grid->pitch}, packed + i * face + t * grid->pitch);
  halo_begin(halo, packed, along->ghosts[side], face);
}

void full_grid_stage(const FullGrid *grid, const Species *species, Flux flux, const Stage *stage) {
  SCRATCH_SCOPE;
  const Mesh *space = grid->space;
  const unsigned saved = denormals_off();
  GridSweep sweep = sweep_create(grid, species, flux, stage);
  for (int c = 0; c < 3; c++)
    if (stage->flow && stage->flow[c]) memset(stage->flow[c], 0, space->points * sizeof(double));

  for (int a = 0; a < space->dimensions; a++)
    for (int side = BELOW; side <= ABOVE; side++) send_faces(&sweep, &sweep.direction[a], (Side)side);
  const Span early = early_span(grid);
  update_cells(&sweep, INNER_CELLS, early);
  for (int a = 0; a < space->dimensions; a++)
    for (int side = BELOW; side <= ABOVE; side++) halo_end(&space->halo[a][side]);
  update_cells(&sweep, EDGE_CELLS, early);
  update_cells(&sweep, ALL_CELLS, (Span){early.end, grid->row.end});

  denormals_restore(saved);
  if (!stage->rates) return;
  *stage->rates = (ParticleRates){.lost = sweep.outflow};
  team_sum(space->team, &stage->rates->lost, 1);
}
