#include "input/bessel.h"

#include <math.h>

/* Beyond these, double precision holds neither function for any x but a few. */
static const double LARGEST_X = 750, LARGEST_ORDER = 1000;

/* The sum over k of (x/2)^(2k + order) / (k! Gamma(k + order + 1)). */
double bessel_i(double order, double x) {
  const int whole = order == rint(order);
  if (isnan(x) || !(fabs(order) <= LARGEST_ORDER) || (x < 0 && !whole)) return NAN;
  if (whole) order = fabs(order);
  const double sign = x < 0 && fmod(order, 2) != 0 ? -1 : 1, half = fabs(x) / 2;
  if (fabs(x) > LARGEST_X) return sign * INFINITY;
  double term =
             order < 100 ? pow(half, order) / tgamma(order + 1) : exp(order * log(half) - lgamma(order + 1)),
         sum = term;
  for (int k = 1; isfinite(sum) && (k < half - order || fabs(term) > 1e-17 * fabs(sum)); k++)
    sum += term *= half * half / (k * (k + order));
  return sign * sum;
}

/* The integral over t > 0 of exp(-x cosh t) cosh(order t). The trapezoidal rule converges exponentially, once
 * its step resolves the peak at sinh t = order / x. */
double bessel_k(double order, double x) {
  order = fabs(order);
  if (!(x >= 0) || !(order <= LARGEST_ORDER)) return NAN;
  if (x == 0) return INFINITY;
  if (x > LARGEST_X + order) return 0;
  const double step = fmin(0.2, 0.6 / sqrt(hypot(x, order))), peak = asinh(order / x);
  double term = 1, sum = 0.5;
  for (int k = 1; isfinite(sum) && (k * step < peak || term > 1e-17 * sum); k++) {
    const double t = k * step;
    sum += term = exp(order * t - 2 * x * pow(sinh(t / 2), 2)) * (1 + exp(-2 * order * t)) / 2;
  }
  return step * sum * exp(-x);
}
