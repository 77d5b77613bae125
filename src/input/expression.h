/* A formula as a tree, for interval arithmetic: the range of its values over a whole box, which no number of
 * samples can give. muParser finds the values themselves. */
#pragma once

#include "input/builtins.h"
#include "input/pool.h"
#include "input/profile.h"

typedef struct {
  enum { TOKEN_MARK, TOKEN_VALUE, TOKEN_COORDINATE, TOKEN_READING, TOKEN_FUNCTION, TOKEN_PROFILE } kind;
  char mark[3]; /* an operator, a bracket or a comma; empty at the end of the list */
  Bounds value;
  Coordinate coordinate;
  const Reading *reading;
  const Builtin *function;
  const Spline *profile; /* it stands for the call up to its comma, bracket included */
} Token;

typedef struct Expression Expression;

/* The tokens must be those of a valid formula. The tree lives as long as the pool. */
const Expression *expression_parse(Pool *pool, const Token *tokens);

/* As Function's `parts` and `bound`. Round-off can take a value just outside the bounds. */
int expression_parts(const Expression *expression);
Bounds expression_bounds(const Expression *expression, int part, const Bounds box[COORDINATE_COUNT]);

/* The kinds of term that a formula has in its readings, as bits. */
enum { FREE_OF_READINGS = 1, LINEAR_IN_READINGS = 2, NONLINEAR_IN_READINGS = 4 };
unsigned expression_terms(const Expression *expression);

/* A profile that is asked for values well beyond its rows, somewhere in the box; or NULL. */
const Spline *expression_overreaches(const Expression *expression, const Bounds box[COORDINATE_COUNT],
                                     Bounds *asked);
