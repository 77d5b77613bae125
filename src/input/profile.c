#include "input/profile.h"

#include <math.h>

#include "base/memory.h"

static double gap(const Spline *table, int i) {
  return table->x[i + 1] - table->x[i];
}

static double secant(const Spline *table, int i) {
  return (table->y[i + 1] - table->y[i]) / gap(table, i);
}

/* The slopes that make the second derivative continuous, with a parabola in the first and the last interval.
 * They obey a tridiagonal system. */
static void find_spline_slopes(const Spline *table, double *slope) {
  SCRATCH_SCOPE;
  const int last = table->rows - 1;
  double *coupling = SCRATCH(double, table->rows); /* slope[i] + coupling[i] slope[i + 1] is known */
  coupling[0] = 1;
  slope[0] = 2 * secant(table, 0);
  for (int i = 1; i < last; i++) {
    const double below = gap(table, i - 1), above = gap(table, i),
                 pivot = 2 * (below + above) - above * coupling[i - 1];
    coupling[i] = below / pivot;
    slope[i] = (3 * (above * secant(table, i - 1) + below * secant(table, i)) - above * slope[i - 1]) / pivot;
  }
  slope[last] = last == 1 ? secant(table, 0)
                          : (2 * secant(table, last - 1) - slope[last - 1]) / (1 - coupling[last - 1]);
  for (int i = last - 1; i >= 0; i--) slope[i] -= coupling[i] * slope[i + 1];
}

static double curvature(const Spline *table, int i) {
  return (secant(table, i) - secant(table, i - 1)) / (gap(table, i) + gap(table, i - 1));
}

/* Whether the five rows around one turn as a parabola does. The true extreme then lies between rows. */
static bool turns_smoothly(const Spline *table, int i) {
  if (table->rows < 5) return false;
  i = i < 2 ? 2 : i > table->rows - 3 ? table->rows - 3 : i;
  const double before = curvature(table, i - 1) / curvature(table, i),
               after = curvature(table, i + 1) / curvature(table, i);
  return secant(table, i - 2) * secant(table, i + 1) < 0 && fmin(before, after) > 0.5 &&
         fmax(before, after) < 2;
}

/* A cubic is monotone if its slopes lie between 0 and three times its secant. */
static double held_back(const Spline *table, int i, double slope) {
  const double below = secant(table, i > 0 ? i - 1 : 0),
               above = secant(table, i < table->rows - 1 ? i : i - 1);
  if (turns_smoothly(table, i)) return slope;
  if (!(below * above > 0 && slope * above > 0)) return 0;
  return copysign(fmin(fabs(slope), 3 * fmin(fabs(below), fabs(above))), slope);
}

Spline profile_create(Pool *pool, const char *path, int rows, const double *columns) {
  double *slope = pool_new(pool, rows * sizeof *slope);
  const Spline table = {path, rows, columns, columns + rows, slope};
  find_spline_slopes(&table, slope);
  for (int i = 0; i < rows; i++) slope[i] = held_back(&table, i, slope[i]);
  return table;
}

/* The row at the lower end of the interval that holds x, or that is nearest. */
static int interval_of(const Spline *table, double x) {
  int low = 0, high = table->rows - 1;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    *(x < table->x[middle] ? &high : &low) = middle;
  }
  return low;
}

double profile_at(const Spline *profile, double x) {
  if (x <= profile->x[0]) return profile->y[0];
  if (x >= profile->x[profile->rows - 1]) return profile->y[profile->rows - 1];
  const int i = interval_of(profile, x);
  const double past = x - profile->x[i], share = past / gap(profile, i), chord = secant(profile, i);
  const double bend = (1 - share) * (profile->slope[i] - chord) - share * (profile->slope[i + 1] - chord);
  return profile->y[i] + past * (chord + (1 - share) * bend);
}

Bounds profile_bounds(const Spline *profile, Bounds x) {
  const double first = profile_at(profile, x.lower), last = profile_at(profile, x.upper);
  Bounds values = {fmin(first, last), fmax(first, last)};
  for (int i = interval_of(profile, x.lower) + 1; i < profile->rows && profile->x[i] < x.upper; i++)
    values = (Bounds){fmin(values.lower, profile->y[i]), fmax(values.upper, profile->y[i])};
  return values;
}

bool profile_covers(const Spline *profile, Bounds x) {
  const int last = profile->rows - 1;
  const double slack = 1.001;
  return x.lower >= profile->x[0] - slack * gap(profile, 0) &&
         x.upper <= profile->x[last] + slack * gap(profile, last - 1);
}
