/* Axes for tables of cases, and the terms of the Vlasov equation. */
#pragma once

#include "vlasov/distribution.h"

/* axis_of, as a constant. */
#define USUAL_END(coordinate) ((coordinate) >= AT_VX ? END_ABSORB : END_PERIODIC)
#define AXIS(coordinate, cells, lower, upper)                                                                \
  {                                                                                                          \
    coordinate, cells, lower, upper, {                                                                       \
      USUAL_END(coordinate), USUAL_END(coordinate)                                                           \
    }                                                                                                        \
  }

static inline TermList vlasov_terms(Force force) {
  return (TermList){2, {{.kind = TERM_STREAMING}, {.kind = TERM_LORENTZ, .force = force}}};
}
