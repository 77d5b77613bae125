/* Greedy cross sampling: a train for a tensor that is known only entry by entry (Savostyanov, 2014).
 * Each process evaluates its own part of each fibre. */
#pragma once

#include <stdint.h>

#include "tt/train.h"

enum { CROSS_MAX_CORES = 4, CROSS_MAX_ARGUMENTS = 6 };

/* The tensor is a function of a few arguments, each of which depends on the index of one core. */
typedef struct {
  int arguments;
  int core[CROSS_MAX_ARGUMENTS];
  const double *values[CROSS_MAX_ARGUMENTS]; /* at this process's indices of that core */
  /* Fills out[i] from row i of `at`, which has a column for each argument. */
  void (*evaluate)(void *context, Matrix at, double *out);
  void *context;
} Sampler;

/* An entry of the tensor. It carries its arguments, so that any process can evaluate fibres through it. */
typedef struct {
  int index[CROSS_MAX_CORES];
  double at[CROSS_MAX_ARGUMENTS];
} Entry;

/* The pivots at the bond after each core. Zeros are a valid start. Only their indices outlast a call. */
typedef struct {
  int count[CROSS_MAX_CORES], capacity[CROSS_MAX_CORES];
  Entry *entry[CROSS_MAX_CORES];
} Pivots;

void pivots_append(Pivots *pivots, int bond, Entry entry);
void pivots_destroy(Pivots *pivots);

/* Sampling ends when random fibres show either of the two errors. */
typedef struct {
  double rms_error;
  double relative_error; /* the largest, over the largest entry */
  int max_rank;          /* 0 for none */
  double wide_probe;     /* how many entries to look at before accepting, to find narrow features */
  uint64_t key;
} CrossGoal;

/* Overwrites `out`, which gives the modes: 2 to CROSS_MAX_CORES. Starts from those of the pivots that still
 * help, and leaves the new ones. Returns whether the goal was met. Collective. */
bool tt_cross(const Sampler *sampler, CrossGoal goal, Pivots *pivots, Train *out);
