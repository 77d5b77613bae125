/* Formulas, evaluated by muParser. They are checked here first, since it takes "1,5" for 5 and "x = 1" for an
 * assignment. A refusal's message states the fault and its cure, but not whose formula it is. */
#pragma once

#include "dg/function.h"
#include "input/profile.h"
#include "input/readings.h"
#include "input/spelling.h"
#include "input/tokens.h"

typedef struct {
  const char *name;
  double value;
} Constant;

/* A -let_ that is no number, and stands for its text. */
typedef struct {
  const char *name, *text;
  const char *origin;
} NamedPiece;

/* The names that a formula may use, beside pi and the functions. */
typedef struct {
  unsigned coordinates; /* bit c for coordinate c */
  int constant_count;
  const Constant *constants;
  int space_axes; /* with `space`, the box of noise(); 0 while there is none */
  const Axis *space;
  int piece_count, profile_count;
  const NamedPiece *pieces;
  const Spline *profiles;
  Readable readable;
} Scope;

/* Leaves the function's origin alone. The function lives as long as the pool, and is not thread-safe. */
Status formula_compile(Pool *pool, const char *text, const Scope *scope, Function *function);

/* The finite value of a formula in constants alone. */
Status formula_number(const char *text, const Scope *scope, double *value);

/* Whether the name is that of pi or of a function. A constant may be named noise, profile, besseli or
 * besselk, since only a bracket after that name makes it the function. */
bool formula_reserves(const char *name);

/* As expression_overreaches, for a function that formula_compile has made. */
const Spline *formula_overreaches(const Function *function, const Bounds box[COORDINATE_COUNT],
                                  Bounds *asked);
