/* Whether something that is applied stays near a straight line in time over a step, so that the step can
 * follow it. */
#pragma once

#include <math.h>
#include <stdbool.h>

/* The times that a step uses, and one in no simple ratio to them, so that no oscillation hides. In steps. */
enum { CURVE_SAMPLES = 4 };
static const double CURVE_TIMES[CURVE_SAMPLES] = {0, 1, 0.5, 0.236068};

/* How far some values stray from the chord between the ends of a step, and how large they are. */
typedef struct {
  double bend, size;
} Curve;

static inline void curve_add(Curve *curve, const double value[CURVE_SAMPLES]) {
  for (int k = 0; k < CURVE_SAMPLES; k++) {
    curve->size = fmax(curve->size, fabs(value[k]));
    if (k >= 2)
      curve->bend = fmax(curve->bend, fabs(value[k] - value[0] - CURVE_TIMES[k] * (value[1] - value[0])));
  }
}

/* A sine bends by 0.005 of its size in a fifth of a radian. The far tail of a pulse bends more, but is
 * negligible. */
static inline bool curve_is_straight(Curve curve, double negligible) {
  return curve.bend <= 0.005 * curve.size || curve.bend <= negligible;
}
