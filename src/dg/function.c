#include "dg/function.h"

#include <math.h>
#include <stdio.h>

Status function_sample(const Function *function, const double at[COORDINATE_COUNT], double *value) {
  *value = function->evaluate ? function->evaluate(function->context, at) : 0;
  if (isfinite(*value)) return STATUS_OK;

  char where[256] = " everywhere";
  size_t length = 0;
  for (int c = 0; c < COORDINATE_COUNT; c++)
    if (function->arguments & 1U << c)
      length += (size_t)snprintf(where + length, sizeof where - length, "%s %s = %.6g", length ? "," : " at",
                                 coordinate_name((Coordinate)c), at[c]);
  return status_error(STATUS_REFUSED, "%s is %s%s: make the formula finite on the whole grid",
                      function->origin, isnan(*value) ? "not a number" : "infinite", where);
}
