#include "vlasov/full/full_distribution.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/events.h"
#include "base/memory.h"
#include "vlasov/chunks.h"
#include "vlasov/full/collide.h"
#include "vlasov/full/grid.h"

typedef struct {
  Distribution base;
  FullGrid grid;
} Full;

static FullGrid *grid_of(Distribution *f) {
  return &((Full *)f)->grid;
}

/* One row of the species' start, scaled as F is held. Not collective. */
static Status sample_row(Distribution *f, int point, int node, double *row) {
  const FullGrid *grid = grid_of(f);
  const double scale = f->space->root_weight[point] * grid->root_weight[node];
  const double *velocity[3] = {0};
  for (int a = 0; a < grid->dimensions; a++) velocity[a] = full_grid_velocity(grid, a, node);
  double at[COORDINATE_COUNT] = {0};
  mesh_locate(f->space, point, at);
  for (ptrdiff_t cell = 0; cell < grid->cells; cell++) {
    for (int a = 0; a < grid->dimensions; a++) at[grid->axis[a].axis->coordinate] = velocity[a][cell];
    TRY(function_sample(&f->species->start, at, &row[cell]));
    row[cell] *= scale;
  }
  return STATUS_OK;
}

static Status sample(Distribution *f, State state) {
  const FullGrid *grid = grid_of(f);
  for (int point = 0; point < f->space->points; point++)
    for (int node = 0; node < grid->nodes; node++)
      TRY(sample_row(f, point, node, full_grid_row(grid, state, point, node)));
  return STATUS_OK;
}

static Status full_start(Distribution *f) {
  return team_agree(f->space->team, sample(f, STATE_NOW));
}

static Status full_collide(Distribution *f, const Relaxation *relaxation) {
  full_grid_collide(grid_of(f), f->species, relaxation);
  return STATUS_OK;
}

static Status full_stage(Distribution *f, const Stage *stage) {
  event_begin(EVENT_FULL);
  full_grid_stage(grid_of(f), f->species, f->flux, stage);
  event_end(EVENT_FULL);
  return STATUS_OK;
}

/* The integral over velocity of f times a factor, whose rows for the nodes are `pitch` apart. */
static double integrate(const FullGrid *grid, State state, int point, const double *factor, ptrdiff_t pitch) {
  double sum = 0;
  for (int node = 0; node < grid->nodes; node++)
    sum += grid->root_weight[node] *
           row_dot(full_grid_row(grid, state, point, node), factor + node * pitch, grid->row);
  return sum / grid->space->root_weight[point];
}

/* v^2, as [node][cell] in rows. */
static const double *speed_squared(const FullGrid *grid) {
  double *square = SCRATCH(double, grid->nodes * grid->pitch);
  memset(square, 0, grid->nodes * grid->pitch * sizeof *square);
  for (int node = 0; node < grid->nodes; node++)
    for (int a = 0; a < grid->dimensions; a++) {
      const double *v = full_grid_velocity(grid, a, node);
      const double correction = axis_square_correction(grid->axis[a].axis, &grid->space->gauss);
      for (ptrdiff_t cell = 0; cell < grid->cells; cell++)
        square[node * grid->pitch + cell] += v[cell] * v[cell] + correction;
    }
  return square;
}

static void full_moments(Distribution *f, const Moments *moments) {
  SCRATCH_SCOPE;
  const FullGrid *grid = grid_of(f);
  const double *square = moments->square ? speed_squared(grid) : NULL;
  double *ones = SCRATCH(double, grid->pitch);
  for (ptrdiff_t cell = 0; cell < grid->pitch; cell++) ones[cell] = 1;

  const unsigned saved = denormals_off();
  for (int point = 0; point < f->space->points; point++) {
    if (moments->density) moments->density[point] = integrate(grid, STATE_NOW, point, ones, 0);
    if (square) moments->square[point] = integrate(grid, STATE_NOW, point, square, grid->pitch);
    for (int c = 0; c < 3; c++)
      if (moments->flow[c]) moments->flow[c][point] = 0;
    full_grid_add_flow(grid, STATE_NOW, point, grid->row, moments->flow);
  }
  denormals_restore(saved);
}

/* The weight, as [node][cell] in rows. */
static const double *weight_rows(const FullGrid *grid, const VelocityWeight *weight) {
  double *rows = SCRATCH(double, grid->nodes * grid->pitch);
  for (int node = 0; node < grid->nodes; node++)
    for (ptrdiff_t cell = 0; cell < grid->pitch; cell++) {
      double product = cell < grid->cells;
      for (int a = 0; a < grid->dimensions; a++) {
        ptrdiff_t index = cell / grid->axis[a].cell_stride % grid->axis[a].axis->cells;
        if (weight->along[a])
          product *= weight->along[a][index * grid->space->gauss.count + full_grid_node_along(grid, a, node)];
      }
      rows[node * grid->pitch + cell] = product;
    }
  return rows;
}

static void full_integrals(Distribution *f, State state, int count, const VelocityWeight weight[],
                           double *const out[]) {
  const FullGrid *grid = grid_of(f);
  const unsigned saved = denormals_off();
  for (int w = 0; w < count; w++) {
    SCRATCH_SCOPE;
    const double *rows = weight_rows(grid, &weight[w]);
    for (int point = 0; point < f->space->points; point++)
      out[w][point] = integrate(grid, state, point, rows, grid->pitch);
  }
  denormals_restore(saved);
}

static double state_norm(const FullGrid *grid, State state) {
  const unsigned saved = denormals_off();
  double sum = 0;
  for (int point = 0; point < grid->space->points; point++)
    for (int node = 0; node < grid->nodes; node++) {
      const double *row = full_grid_row(grid, state, point, node);
      sum += row_dot(row, row, grid->row);
    }
  denormals_restore(saved);
  team_sum(grid->space->team, &sum, 1);
  return sqrt(sum);
}

static double full_norm(Distribution *f) {
  return state_norm(grid_of(f), STATE_NOW);
}

static Storage full_storage(const Distribution *f) {
  (void)f;
  return (Storage){.compression = 1};
}

static void full_project(Distribution *f, int velocity_axis, double *out) {
  const FullGrid *grid = grid_of(f);
  const Axis *axis = grid->axis[velocity_axis].axis;
  const Gauss *gauss = &f->space->gauss;
  const ptrdiff_t run = grid->axis[velocity_axis].cell_stride, length = (ptrdiff_t)axis->cells * gauss->count;
  memset(out, 0, f->space->points * length * sizeof *out);
  for (int point = 0; point < f->space->points; point++)
    for (int node = 0; node < grid->nodes; node++) {
      const double *row = full_grid_row(grid, STATE_NOW, point, node);
      const int j = full_grid_node_along(grid, velocity_axis, node);
      const double scale =
          grid->root_weight[node] / f->space->root_weight[point] / axis_weight(axis, gauss, j);
      for (const double *end = row + grid->cells; row < end;)
        for (ptrdiff_t to = j; to < length; to += gauss->count)
          for (ptrdiff_t k = 0; k < run; k++) out[point * length + to] += scale * *row++;
    }
}

/* For each velocity cell, where its first node stands in the order of `values`. */
static const ptrdiff_t *cell_places(const FullGrid *grid) {
  ptrdiff_t *place = SCRATCH(ptrdiff_t, grid->cells);
  for (ptrdiff_t cell = 0; cell < grid->cells; cell++) {
    place[cell] = 0;
    for (const RowAxis *along = grid->axis; along < grid->axis + grid->dimensions; along++)
      place[cell] += cell / along->cell_stride % along->axis->cells * along->cell_stride *
                     along->node_stride * grid->space->gauss.count;
  }
  return place;
}

static ptrdiff_t node_place(const FullGrid *grid, int node) {
  ptrdiff_t place = 0;
  for (int a = 0; a < grid->dimensions; a++)
    place += full_grid_node_along(grid, a, node) * grid->axis[a].cell_stride * grid->axis[a].node_stride;
  return place;
}

typedef enum { TO_VALUES, FROM_VALUES } Way;

/* Copies a range of space cells between F and an array in the order of `values`. */
static void reorder(const FullGrid *grid, Way way, Range cells, double *values) {
  SCRATCH_SCOPE;
  const ptrdiff_t *place = cell_places(grid);
  const int first = cells.first * grid->space->nodes, count = cells.count * grid->space->nodes;
  for (int point = 0; point < count; point++)
    for (int node = 0; node < grid->nodes; node++) {
      double *row = full_grid_row(grid, STATE_NOW, first + point, node);
      double *spread = values + point * grid->cells * grid->nodes + node_place(grid, node);
      for (ptrdiff_t cell = 0; cell < grid->cells; cell++)
        if (way == TO_VALUES)
          spread[place[cell]] = row[cell];
        else
          row[cell] = spread[place[cell]];
    }
}

static void full_values(Distribution *f, Range cells, double *out) {
  reorder(grid_of(f), TO_VALUES, cells, out);
}

/* Mirroring every axis reverses the order of both cells and nodes. */
static void full_mirror(Distribution *f) {
  const FullGrid *grid = grid_of(f);
  for (int point = 0; point < f->space->points; point++)
    for (int node = 0, other = grid->nodes - 1; node <= other; node++, other--) {
      double *row = full_grid_row(grid, STATE_NOW, point, node);
      double *image = full_grid_row(grid, STATE_NOW, point, other) + grid->cells - 1;
      for (ptrdiff_t cell = 0; cell < (node == other ? grid->cells / 2 : grid->cells); cell++) {
        double value = row[cell];
        row[cell] = image[-cell];
        image[-cell] = value;
      }
    }
}

static Status full_distance_from_start(Distribution *f, double *distance) {
  const FullGrid *grid = grid_of(f);
  TRY(team_agree(f->space->team, sample(f, STATE_FIRST)));
  for (int point = 0; point < f->space->points; point++)
    for (int node = 0; node < grid->nodes; node++) {
      const double *now = full_grid_row(grid, STATE_NOW, point, node);
      double *start = full_grid_row(grid, STATE_FIRST, point, node);
      for (ptrdiff_t cell = 0; cell < grid->row.end; cell++)
        start[cell] = cell < grid->cells ? start[cell] - now[cell] : 0;
    }
  *distance = state_norm(grid, STATE_FIRST);
  return STATUS_OK;
}

/* Files hold the order of `values`, which owes nothing to the kernel. Between steps STATE_FIRST is free to
 * hold that copy. */
static Slab file_slab(const FullGrid *grid) {
  const Mesh *space = grid->space;
  Slab slab = {.dimensions = 1 + grid->dimensions,
               .size = {(int64_t)space->cells * space->nodes},
               .first = (int64_t)space->own.first * space->nodes,
               .count = space->points};
  for (int a = 0; a < grid->dimensions; a++)
    slab.size[1 + a] = (int64_t)grid->axis[a].axis->cells * space->gauss.count;
  return slab;
}

static Status full_save(Distribution *f, Archive *archive) {
  const FullGrid *grid = grid_of(f);
  const Slab slab = file_slab(grid);
  reorder(grid, TO_VALUES, (Range){0, f->space->own.count}, grid->state[STATE_FIRST]);
  return archive->put(archive, "f", &slab, grid->state[STATE_FIRST]);
}

static Status full_load(Distribution *f, Archive *archive) {
  const FullGrid *grid = grid_of(f);
  const Slab slab = file_slab(grid);
  TRY(archive->get(archive, "f", &slab, grid->state[STATE_FIRST]));
  reorder(grid, FROM_VALUES, (Range){0, f->space->own.count}, grid->state[STATE_FIRST]);
  return STATUS_OK;
}

static void full_destroy(Distribution *f) {
  full_grid_destroy(grid_of(f));
  free(f);
}

static const DistributionMethods methods = {.start = full_start,
                                            .stage = full_stage,
                                            .collide = full_collide,
                                            .moments = full_moments,
                                            .integrals = full_integrals,
                                            .norm = full_norm,
                                            .storage = full_storage,
                                            .project = full_project,
                                            .values = full_values,
                                            .mirror = full_mirror,
                                            .distance_from_start = full_distance_from_start,
                                            .save = full_save,
                                            .load = full_load,
                                            .destroy = full_destroy};

Distribution *full_distribution_create(const Mesh *space, const Species *species, Flux flux, int states) {
  Full *full = NEW(Full, 1);
  *full =
      (Full){{&methods, space, species, flux, .is_train = false}, full_grid_create(space, species, states)};
  return &full->base;
}

double full_distribution_bytes(const Mesh *space, const Species *species, int states) {
  return full_grid_bytes(space, species, states);
}

/* A fit to 31 grids from 1D1V to 3D3V. Each axis is a pass over a value, and with more axes fewer of the
 * neighbours are in the nearest cache. Between 1 and 4 million values, a process's share leaves the last. */
double full_distribution_stage_seconds(const Mesh *space, const Species *species, Flux flux) {
  const int degree = space->gauss.count - 1, axes = space->dimensions + species->velocity_axes;
  const double values = partition_share(space->cells, space->team->size, 0).count * (double)space->nodes *
                        species_velocity_points(species, degree);
  double nanoseconds = (0.25 + 0.125 * axes * axes) * (1 + 0.18 * max_int(degree - 1, 0));
  if (flux != FLUX_UPWIND) nanoseconds *= 1.25;
  nanoseconds += 1.4 * fmin(fmax((values - 1e6) / 3e6, 0), 1);
  return 1e-9 * (2500 + values * nanoseconds);
}

void full_distribution_set_values(Distribution *f, Range cells, const double *values) {
  reorder(grid_of(f), FROM_VALUES, cells, (double *)values);
}

void full_distribution_copy(Distribution *f, Distribution *other) {
  SCRATCH_SCOPE;
  Chunks chunks = chunks_of(f->space, f->species);
  double *values = SCRATCH(double, chunks.most_values);
  for (int c = 0; c < chunks.count; c++) {
    other->methods->values(other, chunk_cells(chunks, c), values);
    reorder(grid_of(f), FROM_VALUES, chunk_cells(chunks, c), values);
  }
}
