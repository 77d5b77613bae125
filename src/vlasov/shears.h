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

/* The velocity axis of shear k; negative if there is none. The first axis in turn gets two shears, and the
 * last in turn one. Lines along the last velocity axis lie in a row in memory, which is the fastest way if
 * they are long, and the slowest if they fill only a vector or two. */
static inline int shear_axis(const Species *species, int k) {
  const int axes = species->velocity_axes, turn = k < 3 ? k : 4 - k;
  if (turn >= axes) return -1;
  return species->velocity[axes - 1].cells >= 32 ? axes - 1 - turn : turn;
}

/* For a time h of either sign. The fields are by component. */
Shears shears_of(const Species *species, const double e[3], const double b[3], double h);
