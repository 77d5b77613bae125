/* A formula along one line of phase space, parallel to an axis: what it is there, from samples finer than the
 * grid, beside what the grid's nodes make of it. Nothing here is collective. */
#pragma once

#include "dg/function.h"

enum { PROFILE_BINS = 256 };

/* Integrals along the line of f, of z f, where z is the axis' coordinate, and of v^2 f. */
typedef struct {
  double density, flow, square;
} LineMoments;

typedef struct {
  LineMoments exact, grid; /* inside the box: of the formula, and by the grid's Gauss rule */
  LineMoments absolute;    /* of |f| inside the box */
  LineMoments outside;     /* of |f| beyond the ends of a velocity axis */

  /* Sums over the samples of (f - its interpolant)^2, but for cells in which f jumps; of (f - its mean)^2;
   * and of f^2. */
  double misfit, variation, power;

  double lowest, highest, lowest_at;
  double peak, peak_at; /* the largest |f| */
  double at_ends;       /* the larger |f| of the two ends */
  double seam_jump;     /* |f(upper) - f(lower)| on a periodic axis, unless the formula itself repeats */

  double profile[PROFILE_BINS]; /* the share of the integral of |f| in equal parts of the axis */
} LineScan;

/* The line runs through `at`. Values that are not finite count as zero: only the nodes must be finite. */
void line_scan(const Function *function, const Axis *axis, const Gauss *gauss,
               const double at[COORDINATE_COUNT], LineScan *scan);

/* How many samples a scan takes inside the box. */
double line_samples(const Axis *axis, const Gauss *gauss);

/* The largest |f| on the line beyond the ends of the axis, as far as a million box lengths, and its place. */
double line_far_peak(const Function *function, const Axis *axis, const double at[COORDINATE_COUNT],
                     double *place);
