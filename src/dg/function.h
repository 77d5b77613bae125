/* A function of phase space and time, as the user gave it. */
#pragma once

#include "base/team.h"
#include "dg/axis.h"

typedef struct {
  double lower, upper;
} Bounds;

typedef struct {
  /* NULL stands for zero. `at` is indexed by Coordinate. */
  double (*evaluate)(void *context, const double at[COORDINATE_COUNT]);
  void *context;
  unsigned arguments; /* bit c is set if the function depends on coordinate c */
  const char *origin; /* for messages, such as "-f0 (landau.opts, line 8)" */
  /* A part is the function with one of its sums replaced by one of that sum's terms, so that a faint beam is
   * not lost beside a strong background. `bound` gives a range that holds the part's values in a box, indexed
   * by Coordinate. It tightens as the box shrinks. A function of which nothing is known has no parts. */
  int parts;
  Bounds (*bound)(void *context, int part, const Bounds box[COORDINATE_COUNT]);
} Function;

/* Refuses a value that is not finite, and says where. Not collective: follow with team_agree. */
Status function_sample(const Function *function, const double at[COORDINATE_COUNT], double *value);
