/* A tensor that is known only entry by entry. Each process evaluates its own part of a fibre. */
#pragma once

#include "tt/train.h"

enum { CROSS_MAX_CORES = 4, CROSS_MAX_ARGUMENTS = 6 };

/* The tensor is a function of a few arguments, each of which depends on the index of one core. */
typedef struct {
  const Train *shape; /* gives the modes: 2 to CROSS_MAX_CORES */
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

/* Fills in the arguments of entries whose indices are set. Collective. */
void sampler_locate(const Sampler *sampler, Entry *entries, int count);

/* This process's part of the fibre along core k through an entry. */
void sampler_fibre(const Sampler *sampler, const Entry *through, int k, double *out);
