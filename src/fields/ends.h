/* What the fields meet at the ends of space.
 *
 * Beyond an end that is not periodic the mesh holds zeros. Derivatives of E and of the potential take their
 * face values from above, and those of B from below, so left alone they make a mirror of every lower end and
 * a conductor of every upper end. The other two cases are constraints on the trace, the value at the end from
 * inside: at a lower conductor the potential and tangential E have none, and at an upper mirror tangential B
 * and the potential's normal derivative have none. Both are orthogonal projections, so they keep energy, both
 * divergences, the order of accuracy and the stable step. */
#pragma once

#include "dg/axis.h"

typedef enum {
  FIELD_END_PERIODIC,
  FIELD_END_CONDUCTOR, /* no tangential E */
  FIELD_END_MIRROR,    /* no normal E, no tangential B */
  FIELD_END_OPEN       /* no light comes in */
} FieldEnd;

typedef struct {
  FieldEnd at[3][2]; /* [axis of the mesh][Side] */
} FieldEnds;

/* Whether the potential is given at such an end, which may then hold a surface charge. */
static inline bool end_fixes_potential(FieldEnd end) {
  return end == FIELD_END_CONDUCTOR || end == FIELD_END_OPEN;
}

/* Whether any end does. If none does, Gauss's law can hold only for the charge less its mean. */
static inline bool ends_fix_potential(const FieldEnds *ends) {
  for (int a = 0; a < 3; a++)
    if (end_fixes_potential(ends->at[a][BELOW]) || end_fixes_potential(ends->at[a][ABOVE])) return true;
  return false;
}
