/* Finding where a function is large. It goes by the function's bounds, and not by samples, so it finds a
 * feature of one node and one instant in a grid of any size. Nothing here is collective, and all processes
 * find the same. */
#pragma once

#include "dg/function.h"

typedef struct {
  double size; /* the magnitude there, which is at least about half of the largest; 0 if none was found */
  double at[COORDINATE_COUNT];
  int point[MAX_AXES]; /* by axis: cell * (p + 1) + node */
} Peak;

/* Of one part of a function, over the nodes of some axes and a range of time. */
Peak function_peak(const Function *function, int part, const Axis axes[], int count, const Gauss *gauss,
                   Bounds time);
