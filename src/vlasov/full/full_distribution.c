#include "vlasov/full/full_distribution.h"

#include <math.h>
#include <stdlib.h>

#include "base/events.h"
#include "base/memory.h"
#include "vlasov/chunks.h"
#include "vlasov/full/collide.h"
#include "vlasov/full/integrals.h"
#include "vlasov/full/layers.h"
#include "vlasov/full/space_faces.h"
#include "vlasov/full/stage.h"
#include "vlasov/full/stage_cost.h"
#include "vlasov/full/values.h"

typedef struct {
  Distribution base;
  FullGrid grid;
} Full;

FullGrid *full_distribution_grid(Distribution *f) {
  return &((Full *)f)->grid;
}

static Status full_start(Distribution *f) {
  const FullGrid *grid = full_distribution_grid(f);
  return full_grid_sample(grid, &f->species->start, 0, grid->state[STATE_NOW]);
}

static Status full_collide(Distribution *f, const Relaxation *relaxation) {
  full_grid_collide(full_distribution_grid(f), f->species, relaxation);
  return STATUS_OK;
}

static Status full_start_density(Distribution *f, double *density) {
  FullGrid *grid = full_distribution_grid(f);
  if (!grid->start) {
    grid->start = NEW(double, full_grid_offset(grid, grid->space->points, 0));
    TRY(full_grid_sample(grid, &f->species->start, 0, grid->start));
  }
  FullGrid of_start = *grid;
  of_start.state[STATE_NOW] = grid->start;
  full_grid_moments(&of_start, &(Moments){.density = density});
  return STATUS_OK;
}

static Status full_mix(Distribution *f, const double *kept, const double *of_start) {
  SCRATCH_SCOPE;
  const FullGrid *grid = full_distribution_grid(f);
  const double *factor[2] = {kept, of_start};
  block_from_mesh(grid->block, grid->space->nodes, 2, factor);
  const ptrdiff_t count = full_grid_offset(grid, 1, 0);
  for (int point = 0; point < grid->space->points; point++) {
    double *restrict values = full_grid_row(grid, STATE_NOW, point, 0);
    const double own = factor[0][point], share = factor[1] ? factor[1][point] : 0;
    for (ptrdiff_t i = 0; own != 1 && i < count; i++) values[i] *= own;
    for (ptrdiff_t i = 0; share != 0 && i < count; i++) values[i] += share * grid->start[point * count + i];
  }
  return STATUS_OK;
}

static void full_outflow(Distribution *f, State state, double through[3][2]) {
  space_faces_outflow(full_distribution_grid(f), state, through);
}

static Status full_stage(Distribution *f, const Stage *stage) {
  event_begin(EVENT_FULL);
  const Status status = full_grid_stage(full_distribution_grid(f), f->flux, stage);
  event_end(EVENT_FULL);
  return status;
}

static void full_moments(Distribution *f, const Moments *moments) {
  full_grid_moments(full_distribution_grid(f), moments);
}

static void full_integrals(Distribution *f, State state, int count, const VelocityWeight weight[],
                           double *const out[]) {
  full_grid_integrals(full_distribution_grid(f), state, count, weight, out);
}

static double full_norm(Distribution *f) {
  return full_grid_norm(full_distribution_grid(f), STATE_NOW);
}

static Storage full_storage(const Distribution *f) {
  (void)f;
  return (Storage){.compression = 1};
}

static void full_project(Distribution *f, int velocity_axis, double *out) {
  full_grid_project(full_distribution_grid(f), velocity_axis, out);
}

static void full_values(Distribution *f, Range cells, double *out) {
  full_grid_collect_cells(full_distribution_grid(f), cells, out);
}

typedef struct {
  BlockReader base;
  const FullGrid *grid;
} FullReader;

static void read_block(const BlockReader *reader, Range cells, double *out) {
  full_grid_copy_block(((const FullReader *)reader)->grid, TO_VALUES, cells, out);
}

static const BlockReader *full_block_reader(Distribution *f, const PhaseBlock *block) {
  (void)block;
  FullReader *reader = SCRATCH(FullReader, 1);
  *reader = (FullReader){{read_block}, full_distribution_grid(f)};
  return &reader->base;
}

/* Mirroring every axis reverses the order of both cells and nodes. */
static void full_mirror(Distribution *f) {
  const FullGrid *grid = full_distribution_grid(f);
  for (int point = 0; point < grid->space->points; point++) {
    for (int a = 0; a < grid->dimensions; a++)
      layers_reverse(grid, a, full_grid_row(grid, STATE_NOW, point, 0), grid->nodes);
    for (int node = 0, other = grid->nodes - 1; node < other; node++, other--) {
      double *row = full_grid_row(grid, STATE_NOW, point, node),
             *image = full_grid_row(grid, STATE_NOW, point, other);
      for (ptrdiff_t cell = 0; cell < grid->cells; cell++) {
        const double value = row[cell];
        row[cell] = image[cell];
        image[cell] = value;
      }
    }
  }
}

static Status full_distance_from_start(Distribution *f, const double *scale, double *distance) {
  SCRATCH_SCOPE;
  const FullGrid *grid = full_distribution_grid(f);
  const Mesh *space = grid->space;
  double *start = SCRATCH(double, grid->pitch), at[COORDINATE_COUNT] = {0}, square = 0;
  block_from_mesh(grid->block, space->nodes, 1, &scale);
  Status status = STATUS_OK;
  for (int point = 0; point < space->points; point++)
    for (int node = 0; node < grid->nodes && status == STATUS_OK; node++) {
      mesh_locate(space, point, at);
      status = full_grid_sample_row(
          grid, &f->species->start, at, node,
          (scale ? scale[point] : 1) * space->root_weight[point] * grid->root_weight[node], start);
      const double *now = full_grid_row(grid, STATE_NOW, point, node);
      for (ptrdiff_t cell = 0; cell < grid->row.end; cell++)
        start[cell] = cell < grid->cells ? start[cell] - now[cell] : 0;
      square += row_dot(start, start, grid->row);
    }
  TRY(team_agree(f->space->team, status));
  team_sum(f->space->team, &square, 1);
  *distance = sqrt(square);
  return STATUS_OK;
}

static Status full_save(Distribution *f, Archive *archive) {
  return full_grid_transfer(full_distribution_grid(f), TO_VALUES, archive);
}

static Status full_load(Distribution *f, Archive *archive) {
  return full_grid_transfer(full_distribution_grid(f), FROM_VALUES, archive);
}

static void full_destroy(Distribution *f) {
  full_grid_destroy(full_distribution_grid(f));
  free(f);
}

static const DistributionMethods methods = {.start = full_start,
                                            .stage = full_stage,
                                            .collide = full_collide,
                                            .start_density = full_start_density,
                                            .mix = full_mix,
                                            .outflow = full_outflow,
                                            .moments = full_moments,
                                            .integrals = full_integrals,
                                            .norm = full_norm,
                                            .storage = full_storage,
                                            .project = full_project,
                                            .values = full_values,
                                            .block_reader = full_block_reader,
                                            .mirror = full_mirror,
                                            .distance_from_start = full_distance_from_start,
                                            .save = full_save,
                                            .load = full_load,
                                            .destroy = full_destroy};

Distribution *full_distribution_create_in_blocks(const Mesh *space, const Species *species, Flux flux,
                                                 int states, BlockPlan plan) {
  Full *full = NEW(Full, 1);
  full->grid = full_grid_create(space, species, plan, states);
  full->base = (Distribution){&methods, space, species, flux, .is_train = false, .block = full->grid.block};
  return &full->base;
}

Distribution *full_distribution_create(const Mesh *space, const Species *species, Flux flux, int states) {
  return full_distribution_create_in_blocks(space, species, flux, states, block_plan(space, species));
}

double full_distribution_bytes(const Mesh *space, const Species *species, int states) {
  return full_grid_bytes(space, species, block_plan(space, species), states);
}

double full_distribution_stage_seconds(const Mesh *space, const Species *species, Flux flux) {
  return full_grid_stage_seconds(space, species, block_plan(space, species), flux);
}

void full_distribution_set_block_values(Distribution *f, Range cells, const double *values) {
  full_grid_copy_block(full_distribution_grid(f), FROM_VALUES, cells, (double *)values);
}

void full_distribution_copy(Distribution *f, Distribution *other) {
  SCRATCH_SCOPE;
  const BlockReader *reader = other->methods->block_reader(other, f->block);
  const Chunks chunks = chunks_of(f->block);
  double *values = SCRATCH(double, chunks.most_values);
  for (int c = 0; c < chunks.count; c++) {
    reader->read(reader, chunk_cells(chunks, c), values);
    full_distribution_set_block_values(f, chunk_cells(chunks, c), values);
  }
}
