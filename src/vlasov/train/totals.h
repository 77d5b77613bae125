/* A compression keeps the moments to round-off, about 1e-15. But near a steady state it meets the same
 * numbers at every step, so its round-off has one sign and adds up. These functions take that drift out of
 * the totals. They are for the fused layout, and are collective. */
#pragma once

#include "vlasov/train/layout.h"

enum { TOTAL_POWERS = 5 };

/* [velocity direction][k]: the integral over phase space of f times the k-th power of that velocity, which is
 * counted from the middle of its axis. */
typedef struct {
  double moment[MAX_DIRECTIONS][TOTAL_POWERS];
} Totals;

Totals totals_of(const Layout *layout, const Train *train);

/* Gives the train the particles, momentum and energy of `wanted`, if it has them to round-off already. */
void totals_restore(const Layout *layout, const Totals *wanted, Train *train);
