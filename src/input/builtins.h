/* The functions that a formula may call. */
#pragma once

#include <stdbool.h>

#include "dg/function.h"

/* What bounds a function over a range of its arguments. */
typedef enum {
  SHAPE_MONOTONE, /* in each argument */
  SHAPE_EVEN,     /* and monotone in |x| */
  SHAPE_SINE,
  SHAPE_COSINE,
  SHAPE_POWER,
  SHAPE_MODULO,
  SHAPE_OTHER
} FunctionShape;

/* One of the three pointers is set. */
typedef struct {
  const char *name;
  FunctionShape shape;
  double (*of_one)(double);
  double (*of_two)(double, double);
  double (*of_many)(const double *, int);
  bool shares_name; /* a constant may have it too, and only a bracket after the name makes it the function */
} Builtin;

/* The list ends with an entry without a name. */
extern const Builtin builtins[];

/* In any letter case; NULL if there is none. */
const Builtin *builtin_find(const char *name);
