/* Random numbers as a function of a key, so that they depend on neither the process nor the order of use. */
#pragma once

#include <stdint.h>

/* A new key from a key and a counter, by the SplitMix64 mixing function. */
static inline uint64_t random_key(uint64_t key, uint64_t counter) {
  uint64_t z = key + (counter + 1) * 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

/* Uniform in [0, 1). */
static inline double random_uniform(uint64_t key, uint64_t counter) {
  return (double)(int64_t)(random_key(key, counter) >> 11) * 0x1p-53;
}

/* Uniform, with mean 0 and variance 1. */
static inline double random_centred(uint64_t key, uint64_t counter) {
  return (random_uniform(key, counter) - 0.5) * 3.4641016151377544;
}
