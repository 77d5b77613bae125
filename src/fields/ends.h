/* What the fields meet at the ends of space.
 *
 * Beyond an end that is not periodic the mesh holds zeros. Under the alternating flux and in Poisson's
 * equation, derivatives of E and of the potential take their face values from above, and those of B from
 * below. Left alone, they therefore find E = 0 on every upper end, which is a conductor, and B = 0 on every
 * lower end, which is a mirror. The other two cases are constraints on the trace, the value at the end from
 * inside: at a lower conductor the potential and tangential E have none, and at an upper mirror tangential B
 * and the potential's normal derivative have none. Both are orthogonal projections, so they keep energy, both
 * divergences, the order of accuracy and the stable step.
 *
 * The other fluxes treat both sides alike, and see the mirror image of the fields beyond a wall. */
#pragma once

#include "dg/axis.h"

typedef enum {
  FIELD_END_PERIODIC,
  FIELD_END_CONDUCTOR, /* no tangential E */
  FIELD_END_MIRROR,    /* no normal E, no tangential B */
  FIELD_END_OPEN       /* no light comes in */
} FieldEnd;

/* The values of E and B on a face between two cells, in Maxwell's equations. */
typedef enum {
  FIELD_FLUX_ALTERNATING, /* E from the cell above, and B from the cell below */
  FIELD_FLUX_CENTRAL,     /* the means of the two cells */
  FIELD_FLUX_UPWIND       /* each light wave from the cell that it comes from */
} FieldFlux;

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
