/* The longest stable step. */
#pragma once

#include "plasma/plasma.h"

typedef struct {
  double step;
  const char *cause; /* what sets it, as in "the limit set by ..." */
  double peak_field; /* the largest of the plasma's own |E| and c |B|; infinite if one is not finite */
  double light_step; /* the limit that light alone sets; infinite if there is none */
} StableStep;

/* For a step from the plasma's present state, with the applied fields at `time`. Collective, with one
 * reduction. */
Status stable_step_measure(Plasma *plasma, double time, StableStep *limit);

/* The longest automatic step from here. */
double stable_step_automatic(StableStep limit, const Clock *clock);
