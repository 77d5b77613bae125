/* A tensor train whose cores are each split over the processes along their physical index. */
#pragma once

#include "base/partition.h"
#include "base/team.h"
#include "tt/core.h"

enum { TT_MAX_CORES = 8, SPECTRUM_LEVELS = 48 };

/* A physical index: `blocks` blocks of `block` entries each, shared out by whole blocks. */
typedef struct {
  int blocks, block;
} Mode;

typedef struct {
  const Team *team;
  int order;
  Mode mode[TT_MAX_CORES];
  /* Unless NULL, which of a mode's blocks this process's share stands for, in ascending order. Random numbers
   * and sampled entries go by these, so that they do not depend on how the blocks were dealt out. */
  const int *number[TT_MAX_CORES];
  Core core[TT_MAX_CORES];
  size_t capacity[TT_MAX_CORES];
  /* Truncation leaves a train graded: the first spectrum[k][level] frame vectors at the bond before core k
   * hold it to a relative error of 2^-level. Resizing a core ends that. */
  bool is_graded;
  int spectrum[TT_MAX_CORES][SPECTRUM_LEVELS];
} Train;

static inline int mode_size(Mode mode) {
  return mode.blocks * mode.block;
}

/* The entries of a mode that a process owns; there may be none. */
static inline Range mode_share(Mode mode, const Team *team, int process) {
  Range blocks = partition_share(mode.blocks, team->size, process);
  return (Range){blocks.first * mode.block, blocks.count * mode.block};
}

/* The entries of mode k that this process owns. */
static inline Range train_own(const Train *train, int k) {
  return mode_share(train->mode[k], train->team, train->team->rank);
}

/* The index of the i-th of those entries in the whole tensor; and back, which gives -1 for another process's.
 */
int train_index(const Train *train, int k, int i);
int train_find(const Train *train, int k, int index);

/* The zero tensor, with all ranks 1. */
Train train_create(const Team *team, const Mode *modes, int order);
void train_destroy(Train *train);

/* Makes it that again. */
void train_clear(Train *train);

/* Gives core k new ranks, and leaves its entries undefined. */
Core train_resize(Train *train, int k, int left, int right);
/* Replaces core k by a copy of `core`, which must not lie in it. */
void train_set_core(Train *train, int k, Core core);
/* Both must have the same modes. */
void train_copy(const Train *from, Train *to);

/* The number of values in all cores, over all processes. */
double train_stored_values(const Train *train);

/* One process's part of core k, in scratch space on all processes. Collective. */
Core train_share_part(const Train *train, int k, int process);

/* The Frobenius norm of core k, which is the train's if the other cores are orthonormal. Collective. */
double train_core_norm(const Train *train, int k);

/* The Frobenius norm of any train. If it is a sum whose terms cancel, half the digits are lost. Collective.
 */
double train_norm(const Train *train);
