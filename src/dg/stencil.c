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

static void scale_entry(Stencil *stencil, int i, int j, double factor) {
  stencil->own[i][j] *= factor;
  stencil->next[BELOW][i][j] *= factor;
  stencil->next[ABOVE][i][j] *= factor;
}

Stencil stencil_times(Stencil stencil, double factor) {
  for (int i = 0; i < stencil.count; i++)
    for (int j = 0; j < stencil.count; j++) scale_entry(&stencil, i, j, factor);
  return stencil;
}

Stencil stencil_unscaled(Stencil stencil, const Gauss *gauss) {
  for (int i = 0; i < stencil.count; i++)
    for (int j = 0; j < stencil.count; j++)
      scale_entry(&stencil, i, j, sqrt(gauss->weight[j] / gauss->weight[i]));
  return stencil;
}
