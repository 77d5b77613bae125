/* Comparing a train with a sampled tensor along a spread of fibres. */
#pragma once

#include <stdint.h>

#include "tt/sampler.h"

enum { QUICK_PROBE = 8192, MAX_SUSPECTS = 8 };

/* A fibre along `core`, and on it the entry with the largest error. */
typedef struct {
  Entry entry;
  int core;
  double error;
} Suspect;

typedef struct {
  double rms_error; /* on the fresh fibres */
  double largest;   /* of the tensor's entries that were seen */
  int suspects;
  Suspect suspect[MAX_SUSPECTS]; /* the worst first; only the indices of their entries are set */
} Findings;

/* Looks at fresh fibres that hold about so many entries, or at all if there are no more, and again at the
 * suspects of `before`, which may be NULL. Collective. */
Findings tt_probe(const Sampler *sampler, const Train *train, double entries, uint64_t key,
                  const Findings *before);

/* Looks at the fibres through some entries, whose indices are set, and adds what it sees to `findings`.
 * Collective. */
void tt_probe_entries(const Sampler *sampler, const Train *train, const Entry *entries, int count,
                      Findings *findings);
