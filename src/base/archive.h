/* Named arrays of doubles in a file. Solvers save and load themselves through this, and so never see HDF5.
 * Every function is collective, and returns the same status on all processes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/partition.h"
#include "base/status.h"

enum { ARCHIVE_MAX_DIMENSIONS = 6, NOT_SPLIT = -1 };

/* Some indices of one dimension: ascending ranges of blocks, each block of `unit` indices. */
typedef struct {
  int count;
  const Range *run;
  int64_t unit; /* 0 if there is no such list */
} IndexRuns;

static inline int64_t index_runs_size(IndexRuns runs) {
  int64_t blocks = 0;
  for (int r = 0; r < runs.count; r++) blocks += runs.run[r].count;
  return blocks * runs.unit;
}

/* An array in C order. This process holds `count` entries from `first` of dimension `split`, and all of
 * the other dimensions, contiguously. With NOT_SPLIT every process holds the same whole array. In a split
 * array, a dimension with a list in `held` is held at those indices instead. */
typedef struct {
  int dimensions;
  int64_t size[ARCHIVE_MAX_DIMENSIONS];
  int split;
  int64_t first, count;
  IndexRuns held[ARCHIVE_MAX_DIMENSIONS];
} Slab;

/* How many indices of a dimension this process holds. */
static inline int64_t slab_held(const Slab *slab, int dimension) {
  if (slab->held[dimension].unit) return index_runs_size(slab->held[dimension]);
  return dimension == slab->split ? slab->count : slab->size[dimension];
}

typedef enum { SAVING, LOADING } Transfer;

typedef struct Archive Archive;
struct Archive {
  Status (*put)(Archive *archive, const char *name, const Slab *slab, const double *values);
  /* Fails if the stored array is missing, damaged, or not of the slab's size. */
  Status (*get)(Archive *archive, const char *name, const Slab *slab, double *values);
  /* Sets `dimensions` and `size` to those of a stored array. */
  Status (*measure)(Archive *archive, const char *name, Slab *slab);
  /* Whether an array is stored: for those that the checkpoints of earlier releases lack. */
  bool (*has)(Archive *archive, const char *name);
};

static inline Slab slab_whole(int64_t count) {
  return (Slab){.dimensions = 1, .size = {count}, .split = NOT_SPLIT};
}
