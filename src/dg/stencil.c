#include "dg/stencil.h"

#include <math.h>

/* The weak form of -df/dz, with face value (from_below f- + from_above f+) and the volume term weighted by
 * their sum. */
static Stencil weak_form(const Axis *axis, const Gauss *gauss, double from_below, double from_above) {
  const double *lower = gauss->at_lower, *upper = gauss->at_upper;
  Stencil stencil = {.count = gauss->count};
  for (int i = 0; i < gauss->count; i++)
    for (int j = 0; j < gauss->count; j++) {
      double scale = 2 / axis_width(axis) / sqrt(gauss->weight[i] * gauss->weight[j]);
      double volume = (from_below + from_above) * gauss->weight[j] * gauss->slope[j][i];
      stencil.own[i][j] =
          scale * (volume - from_below * upper[i] * upper[j] + from_above * lower[i] * lower[j]);
      stencil.next[BELOW][i][j] = scale * from_below * lower[i] * upper[j];
      stencil.next[ABOVE][i][j] = -scale * from_above * upper[i] * lower[j];
    }
  return stencil;
}

Stencil stencil_one_sided(const Axis *axis, const Gauss *gauss, Side side) {
  return weak_form(axis, gauss, side == BELOW, side == ABOVE);
}

Stencil stencil_central(const Axis *axis, const Gauss *gauss) {
  return weak_form(axis, gauss, 0.5, 0.5);
}

Stencil stencil_dissipative(const Axis *axis, const Gauss *gauss) {
  return weak_form(axis, gauss, 0.5, -0.5);
}

Stencil stencil_unscaled(Stencil stencil, const Gauss *gauss) {
  for (int i = 0; i < stencil.count; i++)
    for (int j = 0; j < stencil.count; j++) {
      double ratio = sqrt(gauss->weight[j] / gauss->weight[i]);
      stencil.own[i][j] *= ratio;
      stencil.next[BELOW][i][j] *= ratio;
      stencil.next[ABOVE][i][j] *= ratio;
    }
  return stencil;
}
