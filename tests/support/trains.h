/* Seeded trains for property tests, and whole tensors that every process computes for itself to check them.
 */
#pragma once

#include "harness.h"
#include "tt/moments.h"

/* All entries, with the first index fastest, in scratch space. */
typedef struct {
  size_t size;
  double *entry;
} Tensor;

typedef struct {
  int order;
  Mode mode[TT_MAX_CORES];
} Shape;

/* An integer in [lowest, highest]. */
int draw(uint64_t seed, uint64_t counter, int lowest, int highest);

/* 2 to `most_cores` modes, some with fewer blocks than there are processes. */
Shape shape_random(uint64_t seed, int most_cores);

/* The same on any number of processes. Rank index b is weighted by decay^b. */
Train train_random(Shape shape, int rank, double decay, uint64_t seed);

/* Random polynomials' stand-ins, `powers` for each core but `without`, in scratch space. */
KeptMoments moments_random(const Train *train, int without, int powers, uint64_t seed);

Tensor tensor_of(const Train *train);
double tensor_norm(Tensor tensor);
double tensor_distance(Tensor a, Tensor b);

/* The largest difference of two tensors' kept moments, as functions of the index of core `without`. */
double moments_difference(Tensor a, Tensor b, Shape shape, int without, int powers, uint64_t seed);
