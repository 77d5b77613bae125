#include "dg/axis.h"

#include <math.h>

/* P_n(x) and its derivative, for |x| < 1. */
static void legendre(int n, double x, double *value, double *slope) {
  double before = 0, now = 1;
  for (int k = 0; k < n; k++) {
    double next = ((2 * k + 1) * x * now - k * before) / (k + 1);
    before = now;
    now = next;
  }
  *value = now;
  *slope = n * (before - x * now) / (1 - x * x);
}

double gauss_lagrange(const Gauss *gauss, int j, double x) {
  double value = 1;
  for (int k = 0; k < gauss->count; k++)
    if (k != j) value *= (x - gauss->node[k]) / (gauss->node[j] - gauss->node[k]);
  return value;
}

static double lagrange_slope(const Gauss *gauss, int j, double x) {
  double sum = 0;
  for (int m = 0; m < gauss->count; m++) {
    if (m == j) continue;
    double term = 1 / (gauss->node[j] - gauss->node[m]);
    for (int k = 0; k < gauss->count; k++)
      if (k != j && k != m) term *= (x - gauss->node[k]) / (gauss->node[j] - gauss->node[k]);
    sum += term;
  }
  return sum;
}

Gauss gauss_rule(int degree) {
  int n = degree + 1;
  Gauss gauss = {.count = n};
  for (int i = 0; 2 * i < n; i++) {
    double x = 2 * i + 1 == n ? 0 : cos(M_PI * (i + 0.75) / (n + 0.5)), value = 0, slope = 0;
    for (int newton = 0; newton < 8; newton++) {
      legendre(n, x, &value, &slope);
      x -= value / slope;
    }
    gauss.node[i] = -x;
    gauss.node[n - 1 - i] = x;
    gauss.weight[i] = gauss.weight[n - 1 - i] = 2 / ((1 - x * x) * slope * slope);
  }
  for (int j = 0; j < n; j++) {
    gauss.at_lower[j] = gauss.at_upper[n - 1 - j] = gauss_lagrange(&gauss, j, -1);
    for (int i = 0; i < n; i++) gauss.slope[i][j] = lagrange_slope(&gauss, j, gauss.node[i]);
  }
  return gauss;
}

const char *coordinate_name(Coordinate coordinate) {
  static const char *const names[COORDINATE_COUNT] = {"x", "y", "z", "vx", "vy", "vz", "t"};
  return names[coordinate];
}

double axis_node(const Axis *axis, const Gauss *gauss, int cell, int node) {
  double from_middle = (2.0 * cell + 1 - axis->cells) + gauss->node[node];
  return (axis->lower + axis->upper) / 2 + from_middle * (axis_width(axis) / 2);
}
