/* Saving and loading a train, with all that its next stage depends on. docs/files.md gives the format. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "vlasov/train/state.h"

/* Where each number stands in the array "sketch". */
enum { STAGES, CAPPED_ERROR, UNUSED, ROUGHNESS, SPARE = ROUGHNESS + 4, SKETCH_LENGTH = SPARE + 4 * 8 };
_Static_assert(MAX_DIRECTIONS == 4 && TT_MAX_CORES == 8 && CROSS_MAX_CORES == 4,
               "these sizes are in the file format");

/* "pivots_A" holds the number of pivots at each bond, then the indices of each pivot. */
enum { PIVOT_LENGTH = CROSS_MAX_CORES, MOST_PIVOTS = 1 << 20, MOST_RANK = 1 << 15 };

typedef struct {
  char text[32];
} ArrayName;

static ArrayName numbered(const char *stem, int number) {
  ArrayName name;
  snprintf(name.text, sizeof name.text, "%.16s_%d", stem, number);
  return name;
}

/* The core whose index goes through the cells of a mesh, which files hold in C order. */
typedef struct {
  const Mesh *mesh;
  int core;
} SpaceCore;

static SpaceCore space_core_of_state(const TrainDistribution *self) {
  return (SpaceCore){self->base.space, self->layout.direction[SPACE].cell_core};
}

static SpaceCore space_core_of_table(const TrainDistribution *self, const FunctionTable *table) {
  int core = 0;
  while (core < table->train.order && table->direction[core] != SPACE) core++;
  return (SpaceCore){self->base.space, core};
}

static Slab core_slab(const Train *train, int k, SpaceCore space) {
  Range own = train_own(train, k);
  Slab slab = {.dimensions = 3,
               .size = {train->core[k].right, train->core[k].left, mode_size(train->mode[k])},
               .split = 2,
               .first = own.first,
               .count = own.count};
  return k == space.core ? mesh_slab(space.mesh, slab) : slab;
}

static Status damaged(const char *name) {
  return status_error(STATUS_REFUSED, "its array %s does not belong to a train on this grid", name);
}

static bool is_count(double value, double limit) {
  return value >= 0 && value < limit && value == floor(value);
}

static Status save_pivots(const Pivots *pivots, const char *name, Archive *archive) {
  SCRATCH_SCOPE;
  size_t length = PIVOT_LENGTH;
  for (int bond = 0; bond < CROSS_MAX_CORES; bond++) length += (size_t)PIVOT_LENGTH * pivots->count[bond];
  double *values = SCRATCH(double, length), *next = values + PIVOT_LENGTH;
  for (int bond = 0; bond < CROSS_MAX_CORES; bond++) {
    values[bond] = pivots->count[bond];
    for (int n = 0; n < pivots->count[bond]; n++)
      for (int k = 0; k < PIVOT_LENGTH; k++) *next++ = pivots->entry[bond][n].index[k];
  }
  Slab slab = slab_whole((int64_t)length);
  return archive->put(archive, name, &slab, values);
}

static Status load_pivots(Pivots *pivots, const Train *train, const char *name, Archive *archive) {
  SCRATCH_SCOPE;
  Slab slab = {0};
  TRY(archive->measure(archive, name, &slab));
  if (slab.size[0] < PIVOT_LENGTH || slab.size[0] > MOST_PIVOTS) return damaged(name);
  slab = slab_whole(slab.size[0]);
  double *values = SCRATCH(double, slab.size[0]), *next = values + PIVOT_LENGTH;
  TRY(archive->get(archive, name, &slab, values));

  pivots_destroy(pivots);
  for (int bond = 0; bond < train->order - 1; bond++) {
    double room = (double)(values + slab.size[0] - next) / PIVOT_LENGTH;
    if (!is_count(values[bond], floor(room) + 1)) return damaged(name);
    for (int n = 0; n < (int)values[bond]; n++, next += PIVOT_LENGTH) {
      Entry entry = {0};
      for (int k = 0; k < train->order; k++) {
        if (!is_count(next[k], mode_size(train->mode[k]))) return damaged(name);
        entry.index[k] = (int)next[k];
      }
      pivots_append(pivots, bond, entry);
    }
  }
  return STATUS_OK;
}

/* Each of the next functions puts its numbers into an array, transfers that, and takes them out again. So one
 * list serves for saving and for loading, and a load from a file without the array leaves the numbers as they
 * are. */
static Status transfer(Archive *archive, Transfer direction, const char *name, double *values, int count) {
  const Slab slab = slab_whole(count);
  if (direction == SAVING) return archive->put(archive, name, &slab, values);
  return archive->has(archive, name) ? archive->get(archive, name, &slab, values) : STATUS_OK;
}

/* For an array that ends with `count` ranks. */
static Status transfer_with_ranks(Archive *archive, Transfer direction, const char *name, double *values,
                                  int length, int *ranks, int count) {
  for (int i = 0; i < count; i++) values[length - count + i] = ranks[i];
  TRY(transfer(archive, direction, name, values, length));
  for (int i = 0; i < count; i++) {
    if (!is_count(values[length - count + i], MOST_RANK)) return damaged(name);
    ranks[i] = (int)values[length - count + i];
  }
  return STATUS_OK;
}

_Static_assert(sizeof(Sketch) == TT_MAX_CORES * sizeof(int), "a list of sketches is a list of ranks");

static Status transfer_sketches(Archive *archive, Transfer direction, const char *name, Sketch *sketches,
                                int count) {
  SCRATCH_SCOPE;
  const int length = count * TT_MAX_CORES;
  return transfer_with_ranks(archive, direction, name, SCRATCH(double, length), length, (int *)sketches,
                             length);
}

static Status transfer_memory(StageMemory *memory, bool collides, Archive *archive, Transfer direction) {
  double values[SKETCH_LENGTH] = {(double)memory->stages, memory->capped_error};
  memcpy(values + ROUGHNESS, memory->roughness, sizeof memory->roughness);
  TRY(transfer_with_ranks(archive, direction, "sketch", values, SKETCH_LENGTH, (int *)memory->sketch,
                          SKETCH_LENGTH - SPARE));
  if (!is_count(values[STAGES], 0x1p53)) return damaged("sketch");
  memory->stages = (int64_t)values[STAGES];
  memory->capped_error = values[CAPPED_ERROR];
  memcpy(memory->roughness, values + ROUGHNESS, sizeof memory->roughness);
  TRY(transfer_sketches(archive, direction, "inner_sketch", memory->inner_sketch, 2));
  return collides ? transfer_sketches(archive, direction, "collision_sketch", memory->collision_sketch, 3)
                  : STATUS_OK;
}

static Status transfer_change(TrainDistribution *self, Archive *archive, Transfer direction) {
  enum { VARYING, RATE, UNIFORM, TOO_FAINT, PERIOD, AGE, TOLERANCE, LENGTH };
  Change *change = &self->change;
  double values[LENGTH] = {change->varying, change->rate, change->uniform,           change->too_faint,
                           change->period,  change->age,  self->truncation.tolerance};
  TRY(transfer(archive, direction, "change", values, LENGTH));
  if (!is_count(values[PERIOD], MOST_RANK) || !is_count(values[AGE], MOST_RANK)) return damaged("change");
  *change = (Change){values[VARYING],        values[RATE],        values[UNIFORM] != 0,
                     values[TOO_FAINT] != 0, (int)values[PERIOD], (int)values[AGE]};
  if (self->base.species->train.tolerance == 0) self->truncation.tolerance = values[TOLERANCE];
  return STATUS_OK;
}

/* A rank of 0 in the spectrum leaves a bond whole. */
static Status transfer_numbers(TrainDistribution *self, Archive *archive, Transfer direction) {
  enum { RANKS = TT_MAX_CORES * SPECTRUM_LEVELS };
  Train *train = &self->state[STATE_NOW];
  if (!train->is_graded || direction == LOADING) memset(train->spectrum, 0, sizeof train->spectrum);
  TRY(transfer_with_ranks(archive, direction, "spectrum", (double[RANKS]){0}, RANKS, (int *)train->spectrum,
                          RANKS));
  train->is_graded |= direction == LOADING;
  TRY(transfer_change(self, archive, direction));
  return transfer_memory(&self->memory, species_collides(self->base.species), archive, direction);
}

static Status save_cores(const Train *train, SpaceCore space, const char *stem, Archive *archive) {
  for (int k = 0; k < train->order; k++) {
    Slab slab = core_slab(train, k, space);
    TRY(archive->put(archive, numbered(stem, k).text, &slab, train->core[k].data));
  }
  return STATUS_OK;
}

static Status load_cores(Train *train, SpaceCore space, const char *stem, Archive *archive) {
  for (int k = 0; k < train->order; k++) {
    ArrayName name = numbered(stem, k);
    Slab slab = {0};
    TRY(archive->measure(archive, name.text, &slab));
    int64_t right = slab.size[0], left = k ? train->core[k - 1].right : 1;
    if (right < 1 || right > (k == train->order - 1 ? 1 : MOST_RANK)) return damaged(name.text);
    Core core = train_resize(train, k, (int)left, (int)right);
    slab = core_slab(train, k, space);
    TRY(archive->get(archive, name.text, &slab, core.data));
  }
  return STATUS_OK;
}

Status vlasov_train_save(Distribution *f, Archive *archive) {
  const TrainDistribution *self = as_train(f);
  TRY(save_cores(&self->state[STATE_NOW], space_core_of_state(self), "core", archive));
  for (int d = 1; d < self->layout.directions; d++) {
    const Magnitude *magnitude = &self->velocity[d].magnitude;
    TRY(save_cores(&magnitude->table.train, space_core_of_table(self, &magnitude->table),
                   numbered("magnitude", d - 1).text, archive));
    TRY(save_pivots(&magnitude->pivots, numbered("pivots", d - 1).text, archive));
  }
  if (f->species->source.evaluate) TRY(save_pivots(&self->inflows.source.pivots, "pivots_source", archive));
  for (int wall = 0; wall < 6 && !function_is_steady(species_incoming(f->species)); wall++)
    TRY(save_pivots(&self->inflows.reservoir[wall / 2][wall % 2].pivots,
                    numbered("pivots_reservoir", wall).text, archive));
  return transfer_numbers(as_train(f), archive, SAVING);
}

static Status load_inflow_pivots(const TrainDistribution *self, Inflow *inflow, const char *name,
                                 Archive *archive) {
  if (!archive->has(archive, name)) return STATUS_OK;
  Train shape = sampling_shape(&self->layout);
  Status status = load_pivots(&inflow->pivots, &shape, name, archive);
  train_destroy(&shape);
  return status;
}

Status vlasov_train_load(Distribution *f, Archive *archive) {
  TrainDistribution *self = as_train(f);
  TRY(load_cores(&self->state[STATE_NOW], space_core_of_state(self), "core", archive));
  for (int d = 1; d < self->layout.directions; d++) {
    Magnitude *magnitude = &self->velocity[d].magnitude;
    TRY(load_cores(&magnitude->table.train, space_core_of_table(self, &magnitude->table),
                   numbered("magnitude", d - 1).text, archive));
    TRY(load_pivots(&magnitude->pivots, &magnitude->table.train, numbered("pivots", d - 1).text, archive));
  }
  TRY(load_inflow_pivots(self, &self->inflows.source, "pivots_source", archive));
  for (int wall = 0; wall < 6; wall++)
    TRY(load_inflow_pivots(self, &self->inflows.reservoir[wall / 2][wall % 2],
                           numbered("pivots_reservoir", wall).text, archive));
  return transfer_numbers(self, archive, LOADING);
}
