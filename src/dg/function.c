#include "dg/function.h"

#include <math.h>
#include <stdio.h>

typedef struct {
  char text[512];
} Whereabouts;

/* " at x = 1, t = 2", with what the function reads. */
static Whereabouts whereabouts(const Function *function, const double at[COORDINATE_COUNT]) {
  enum { MOST_SHOWN = 6 };
  Whereabouts where = {" everywhere"};
  size_t length = 0;
  for (int c = 0; c < COORDINATE_COUNT; c++)
    if (function->arguments & 1U << c)
      length += (size_t)snprintf(where.text + length, sizeof where.text - length, "%s %s = %.6g",
                                 length ? "," : " at", coordinate_name((Coordinate)c), at[c]);
  for (int r = 0; r < function->readings && r < MOST_SHOWN; r++)
    length += (size_t)snprintf(where.text + length, sizeof where.text - length, "%s %s = %.6g",
                               length ? "," : " at", reading_name(function->reading[r].kind),
                               function->reading[r].value);
  return where;
}

Status function_sample(const Function *function, const double at[COORDINATE_COUNT], double *value) {
  *value = function->evaluate ? function->evaluate(function->context, at) : 0;
  if (isfinite(*value)) return STATUS_OK;
  return status_error(STATUS_REFUSED, "%s is %s%s: make the formula finite on the whole grid",
                      function->origin, isnan(*value) ? "not a number" : "infinite",
                      whereabouts(function, at).text);
}

Status function_refuse_negative(const Function *function, const double at[COORDINATE_COUNT], double value,
                                const char *what) {
  return status_error(STATUS_REFUSED, "%s is %g%s: %s cannot be negative", function->origin, value,
                      whereabouts(function, at).text, what);
}
