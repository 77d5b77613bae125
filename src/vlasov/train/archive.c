/* Saving and loading a train, with all that its next stage depends on. docs/files.md gives the format. */
#include <math.h>
#include <stdio.h>

#include "base/memory.h"
#include "vlasov/train/collide.h"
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

static Status save_experience(const StageMemory *memory, Archive *archive) {
  double values[SKETCH_LENGTH] = {(double)memory->stages, memory->capped_error};
  for (int d = 0; d < MAX_DIRECTIONS; d++) values[ROUGHNESS + d] = memory->roughness[d];
  for (int d = 0, at = SPARE; d < MAX_DIRECTIONS; d++)
    for (int k = 0; k < TT_MAX_CORES; k++) values[at++] = memory->sketch[d].spare[k];
  Slab slab = slab_whole(SKETCH_LENGTH);
  return archive->put(archive, "sketch", &slab, values);
}

static Status load_experience(StageMemory *memory, Archive *archive) {
  double values[SKETCH_LENGTH];
  Slab slab = slab_whole(SKETCH_LENGTH);
  TRY(archive->get(archive, "sketch", &slab, values));
  if (!is_count(values[STAGES], 0x1p53)) return damaged("sketch");
  memory->stages = (int64_t)values[STAGES];
  memory->capped_error = values[CAPPED_ERROR];
  for (int d = 0; d < MAX_DIRECTIONS; d++) memory->roughness[d] = values[ROUGHNESS + d];
  for (int d = 0, at = SPARE; d < MAX_DIRECTIONS; d++)
    for (int k = 0; k < TT_MAX_CORES; k++, at++) {
      if (!is_count(values[at], MOST_RANK)) return damaged("sketch");
      memory->sketch[d].spare[k] = (int)values[at];
    }
  return STATUS_OK;
}

/* Where each number stands in the array "change". */
enum { VARYING, RATE, UNIFORM, TOO_FAINT, PERIOD, AGE, TOLERANCE, CHANGE_LENGTH };

static Status save_change(const TrainDistribution *self, Archive *archive) {
  const Change *change = &self->change;
  double values[CHANGE_LENGTH] = {[VARYING] = change->varying,
                                  [RATE] = change->rate,
                                  [UNIFORM] = change->uniform,
                                  [TOO_FAINT] = change->too_faint,
                                  [PERIOD] = change->period,
                                  [AGE] = change->age,
                                  [TOLERANCE] = self->truncation.tolerance};
  Slab slab = slab_whole(CHANGE_LENGTH);
  return archive->put(archive, "change", &slab, values);
}

/* A file without the array leaves the next stage to measure, as at a start. */
static Status load_change(TrainDistribution *self, Archive *archive) {
  double values[CHANGE_LENGTH] = {[TOLERANCE] = self->truncation.tolerance};
  Slab slab = slab_whole(CHANGE_LENGTH);
  if (archive->has(archive, "change")) TRY(archive->get(archive, "change", &slab, values));
  if (!is_count(values[PERIOD], MOST_RANK) || !is_count(values[AGE], MOST_RANK)) return damaged("change");
  self->change = (Change){.varying = values[VARYING],
                          .rate = values[RATE],
                          .uniform = values[UNIFORM] != 0,
                          .too_faint = values[TOO_FAINT] != 0,
                          .period = (int)values[PERIOD],
                          .age = (int)values[AGE]};
  if (self->base.species->train.tolerance == 0) self->truncation.tolerance = values[TOLERANCE];
  return STATUS_OK;
}

enum { SPECTRUM_LENGTH = TT_MAX_CORES * SPECTRUM_LEVELS };

static Status save_spectrum(const Train *train, Archive *archive) {
  double values[SPECTRUM_LENGTH];
  for (int i = 0; i < SPECTRUM_LENGTH; i++)
    values[i] = train->is_graded ? train->spectrum[i / SPECTRUM_LEVELS][i % SPECTRUM_LEVELS] : 0;
  Slab slab = slab_whole(SPECTRUM_LENGTH);
  return archive->put(archive, "spectrum", &slab, values);
}

static Status load_spectrum(Train *train, Archive *archive) {
  double values[SPECTRUM_LENGTH] = {0};
  Slab slab = slab_whole(SPECTRUM_LENGTH);
  if (archive->has(archive, "spectrum")) TRY(archive->get(archive, "spectrum", &slab, values));
  for (int i = 0; i < SPECTRUM_LENGTH; i++) {
    if (!is_count(values[i], MOST_RANK)) return damaged("spectrum");
    train->spectrum[i / SPECTRUM_LEVELS][i % SPECTRUM_LEVELS] = (int)values[i];
  }
  train->is_graded = true; /* a rank of 0 leaves a bond whole */
  return STATUS_OK;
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
  if (f->species->source.evaluate) TRY(save_pivots(&self->inflows.source_pivots, "pivots_source", archive));
  TRY(save_spectrum(&self->state[STATE_NOW], archive));
  TRY(save_change(self, archive));
  TRY(vlasov_train_save_collisions(f, archive));
  return save_experience(&self->memory, archive);
}

static Status load_source_pivots(TrainDistribution *self, Archive *archive) {
  if (!archive->has(archive, "pivots_source")) return STATUS_OK;
  Train shape = sampling_shape(&self->layout);
  Status status = load_pivots(&self->inflows.source_pivots, &shape, "pivots_source", archive);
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
  TRY(load_source_pivots(self, archive));
  TRY(load_spectrum(&self->state[STATE_NOW], archive));
  TRY(load_change(self, archive));
  TRY(vlasov_train_load_collisions(f, archive));
  return load_experience(&self->memory, archive);
}
