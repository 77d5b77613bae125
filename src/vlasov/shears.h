/* In fields that do not change, dv/dt = (q/m) (E + v x B) turns and translates all of velocity space alike.
 * That map is exactly a product of at most five shears, each of which moves f along one axis only. */
#pragma once

#include "vlasov/species.h"

enum { SHEARS = 5 };

/* v_a += offset + the sum over the other velocity axes b of slope[b] v_b */
typedef struct {
  double offset, slope[3];
} Shear;

/* All the shears in turn, `repeats` times over. Those that are not needed are zero. */
typedef struct {
  int repeats;
  Shear shear[SHEARS];
} Shears;

/* The velocity axis of shear k; negative if there is none. The last axis, which is nearest in memory, comes
 * first. */
static inline int shear_axis(int velocity_axes, int k) {
  return velocity_axes - 1 - (k < 3 ? k : 4 - k);
}

/* For a time h of either sign. The fields are by component. */
Shears shears_of(const Species *species, const double e[3], const double b[3], double h);
