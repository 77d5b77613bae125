/* Greedy cross sampling: a train for a tensor that is known only entry by entry (Savostyanov, 2014). */
#pragma once

#include <stdint.h>

#include "tt/pivots.h"

/* Sampling ends when random fibres show either of the two errors. */
typedef struct {
  double rms_error;
  double relative_error; /* the largest, over the largest entry */
  int max_rank;          /* 0 for none */
  double wide_probe;     /* how many entries to look at before accepting, to find narrow features */
  uint64_t key;
  int hints; /* entries to look at too, where features may be that no probe would meet */
  const Entry *hint;
  bool (*gives_up)(
      void *context); /* unless NULL, is asked between pivots, with the sampler's context; collective */
} CrossGoal;

/* Overwrites `out`. Starts from those of the pivots that still help, and leaves the new ones. Returns the
 * largest error that the last probe saw, over the largest entry: max_rank, round-off or giving up may keep it
 * from the goal. Collective. */
double tt_cross(const Sampler *sampler, CrossGoal goal, Pivots *pivots, Train *out);
