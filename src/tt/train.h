/* A tensor train whose cores are each split over the processes along their physical index. */
#pragma once

#include <stddef.h>

#include "base/partition.h"
#include "base/team.h"

enum { TT_MAX_CORES = 8 };

/* A physical index: `blocks` blocks of `block` entries each, shared out by whole blocks. */
typedef struct {
  int blocks, block;
} Mode;

/* This process's part of a core. Entry (a, i, b) is data[i + count * (a + left * b)]. */
typedef struct {
  double *data;
  int left, count, right;
} Core;

typedef struct {
  const Team *team;
  int order;
  Mode mode[TT_MAX_CORES];
  Core core[TT_MAX_CORES];
  size_t capacity[TT_MAX_CORES];
} Train;

static inline int mode_size(Mode mode) {
  return mode.blocks * mode.block;
}

/* The entries of a mode that a process owns; there may be none. */
static inline Range mode_share(Mode mode, const Team *team, int process) {
  Range blocks = partition_share(mode.blocks, team->size, process);
  return (Range){blocks.first * mode.block, blocks.count * mode.block};
}

static inline size_t core_size(Core core) {
  return (size_t)core.left * core.count * core.right;
}

static inline double *core_fibre(Core core, int a, int b) {
  return core.data + (size_t)core.count * (a + (size_t)core.left * b);
}

/* The zero tensor, with all ranks 1. */
Train train_create(const Team *team, const Mode *modes, int order);
void train_destroy(Train *train);

/* Gives core k new ranks, and leaves its entries undefined. */
Core train_resize(Train *train, int k, int left, int right);
/* Replaces core k by a copy of `core`, which must not lie in it. */
void train_set_core(Train *train, int k, Core core);
/* Both must have the same modes. */
void train_copy(const Train *from, Train *to);

/* The number of values in all cores, over all processes. */
double train_stored_values(const Train *train);
