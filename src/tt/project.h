/* The projected sum: a sum of trains, compressed without being formed. */
#pragma once

#include <stdint.h>

#include "tt/round.h"
#include "tt/sum.h"

/* The part of the tolerance that the sketch may miss. Errors add in squares, so this leaves as much for the
 * SVD: a wider sketch would cost more than the ranks that it saves. */
#define SKETCH_SHARE 0.7

/* What one projection teaches the next. Zeros are a valid start. */
typedef struct {
  int spare[TT_MAX_CORES]; /* [bond, by the core on its right]: random columns beyond the fewest */
} Sketch;

/* Sets `out` to a left-orthonormal train that has the sum's kept moments, and differs from the sum by part
 * of the tolerance. Returns an estimate of that relative error, so that tt_truncate can spend the rest.
 *
 * At each bond the new frame spans the sum applied to test functions of the right side: the frame of `guess`
 * (a right-orthonormal train near the sum), the polynomials, and random columns drawn from `key`. Those show
 * what the frame misses; if it is too much, the sketch widens and the sweep runs again. `out` must hold
 * neither the guess nor any of the sum's cores. Collective. */
double tt_project(const Sum *sum, const Train *guess, Truncation truncation, uint64_t key, Sketch *sketch,
                  Train *out);
