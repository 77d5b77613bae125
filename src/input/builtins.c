#include "input/builtins.h"

#include <math.h>
#include <strings.h>

#include "input/bessel.h"

static double sign(double x) {
  return isnan(x) ? x : (x > 0) - (x < 0);
}

static double step(double x) {
  return (1 + sign(x)) / 2;
}

static double sech(double x) {
  return 1 / cosh(x);
}

static double modulo(double x, double period) {
  return x - period * floor(x / period);
}

/* Unlike fmin and fmax, these pass a NaN on. */
static double least(const double *x, int count) {
  double result = x[0];
  for (int i = 1; i < count; i++)
    if (x[i] < result || isnan(x[i])) result = x[i];
  return result;
}

static double greatest(const double *x, int count) {
  double result = x[0];
  for (int i = 1; i < count; i++)
    if (x[i] > result || isnan(x[i])) result = x[i];
  return result;
}

const Builtin builtins[] = {{"exp", SHAPE_MONOTONE, .of_one = exp},
                            {"log", SHAPE_MONOTONE, .of_one = log},
                            {"ln", SHAPE_MONOTONE, .of_one = log},
                            {"log2", SHAPE_MONOTONE, .of_one = log2},
                            {"log10", SHAPE_MONOTONE, .of_one = log10},
                            {"sqrt", SHAPE_MONOTONE, .of_one = sqrt},
                            {"sin", SHAPE_SINE, .of_one = sin},
                            {"cos", SHAPE_COSINE, .of_one = cos},
                            {"tan", SHAPE_OTHER, .of_one = tan},
                            {"asin", SHAPE_MONOTONE, .of_one = asin},
                            {"acos", SHAPE_MONOTONE, .of_one = acos},
                            {"atan", SHAPE_MONOTONE, .of_one = atan},
                            {"sinh", SHAPE_MONOTONE, .of_one = sinh},
                            {"cosh", SHAPE_EVEN, .of_one = cosh},
                            {"tanh", SHAPE_MONOTONE, .of_one = tanh},
                            {"asinh", SHAPE_MONOTONE, .of_one = asinh},
                            {"acosh", SHAPE_MONOTONE, .of_one = acosh},
                            {"atanh", SHAPE_MONOTONE, .of_one = atanh},
                            {"sech", SHAPE_EVEN, .of_one = sech},
                            {"erf", SHAPE_MONOTONE, .of_one = erf},
                            {"erfc", SHAPE_MONOTONE, .of_one = erfc},
                            {"abs", SHAPE_EVEN, .of_one = fabs},
                            {"sign", SHAPE_MONOTONE, .of_one = sign},
                            {"heaviside", SHAPE_MONOTONE, .of_one = step},
                            {"floor", SHAPE_MONOTONE, .of_one = floor},
                            {"ceil", SHAPE_MONOTONE, .of_one = ceil},
                            {"rint", SHAPE_MONOTONE, .of_one = rint},
                            {"tgamma", SHAPE_OTHER, .of_one = tgamma},
                            {"besselj0", SHAPE_OTHER, .of_one = j0},
                            {"besselj1", SHAPE_OTHER, .of_one = j1},
                            {"besseli", SHAPE_OTHER, .of_two = bessel_i, .shares_name = true},
                            {"besselk", SHAPE_OTHER, .of_two = bessel_k, .shares_name = true},
                            {"atan2", SHAPE_OTHER, .of_two = atan2},
                            {"pow", SHAPE_POWER, .of_two = pow},
                            {"mod", SHAPE_MODULO, .of_two = modulo},
                            {"min", SHAPE_MONOTONE, .of_many = least},
                            {"max", SHAPE_MONOTONE, .of_many = greatest},
                            {0}};

const Builtin *builtin_find(const char *name) {
  for (const Builtin *builtin = builtins; builtin->name; builtin++)
    if (!strcasecmp(name, builtin->name)) return builtin;
  return NULL;
}
