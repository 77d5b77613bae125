/* A function of phase space and time, as the user gave it. */
#pragma once

#include "base/team.h"
#include "dg/axis.h"

typedef struct {
  /* NULL stands for zero. `at` is indexed by Coordinate. */
  double (*evaluate)(void *context, const double at[COORDINATE_COUNT]);
  void *context;
  unsigned arguments; /* bit c is set if the function depends on coordinate c */
  const char *origin; /* for messages, such as "-f0 (landau.opts, line 8)" */
} Function;

/* Refuses a value that is not finite, and says where. Not collective: follow with team_agree. */
Status function_sample(const Function *function, const double at[COORDINATE_COUNT], double *value);
