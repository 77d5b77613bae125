/* noise(seed, modes) of the formulas: a smooth random function on the box of space, with mean 0 and RMS 1,
 *
 *     sqrt(2 / N) * the sum over k of cos(2 pi k . (x - lower) / length + phase(seed, k))
 *
 * The sum has one of each pair k, -k of the vectors of whole numbers that are not zero and have no entry
 * beyond `modes`; N is their number. It depends on neither the cells nor the processes. */
#pragma once

#include "dg/axis.h"
#include "input/pool.h"

typedef struct Noise Noise;

/* The largest `modes` in that many dimensions. */
int noise_most_modes(int dimensions);

/* It lives as long as the pool. */
Noise *noise_create(Pool *pool, const Axis *space, int dimensions, long long seed, int modes);

/* Remembers partial sums, and so is not thread-safe. The value does not depend on the calls before. */
double noise_at(Noise *noise, const double at[COORDINATE_COUNT]);
