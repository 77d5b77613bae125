/* A table of two columns as a smooth function: a cubic spline, which is held back wherever it would overshoot
 * rows that only rise or only fall. Beyond the table it keeps the values at the ends. */
#pragma once

#include "dg/function.h"
#include "input/pool.h"

typedef struct {
  const char *path;
  int rows;
  const double *x, *y; /* x rises */
  const double *slope;
} Spline;

/* `columns` has all x, and then all y. It must outlive the profile, which lives as long as the pool. */
Spline profile_create(Pool *pool, const char *path, int rows, const double *columns);

double profile_at(const Spline *profile, double x);
/* About the range of its values. */
Bounds profile_bounds(const Spline *profile, Bounds x);
/* Whether x stays within the table, or beyond it by no more than its rows are apart there. */
bool profile_covers(const Spline *profile, Bounds x);
