/* A function of phase space and time, as the user gave it. */
#pragma once

#include "base/team.h"
#include "dg/axis.h"

typedef struct {
  double lower, upper;
} Bounds;

typedef enum { READ_DENSITY, READ_TEMPERATURE, READ_OUTFLOW, READING_KINDS } ReadingKind;

static inline const char *reading_name(ReadingKind kind) {
  return kind == READ_DENSITY ? "density" : kind == READ_TEMPERATURE ? "temperature" : "outflow";
}

/* Something of the plasma that a function depends on. Whoever evaluates the function sets the value first. */
typedef struct {
  ReadingKind kind;
  int species;
  double value;
} Reading;

enum { MAX_PIECES = 4 };

typedef struct Function Function;
struct Function {
  /* NULL stands for zero. `at` is indexed by Coordinate. */
  double (*evaluate)(void *context, const double at[COORDINATE_COUNT]);
  void *context;
  unsigned arguments; /* bit c is set if the function depends on coordinate c */
  const char *origin; /* for messages, such as "-f0 (landau.opts, line 8)" */
  /* A part is the function with one of its sums replaced by one of that sum's terms, so that a faint beam is
   * not lost beside a strong background. `bound` gives a range that holds the part's values in a box, indexed
   * by Coordinate. It tightens as the box shrinks. A function of which nothing is known has no parts. */
  int parts;
  Bounds (*bound)(void *context, int part, const Bounds box[COORDINATE_COUNT]);

  int readings;
  Reading *reading;
  /* A function that is linear in its readings, and has no time, is also a weighted sum of steady pieces. A
   * solver then samples it only once. */
  int pieces;
  const Function *piece;
  const Reading *weight; /* of a piece; NULL for 1 */
};

/* Whether its values on a grid can be kept. */
static inline bool function_is_steady(const Function *function) {
  return !(function->arguments & 1U << AT_TIME) && !function->readings;
}

static inline bool function_is_constant(const Function *function) {
  return !function->arguments && !function->readings;
}

/* Any other function is its own only piece. */
static inline int function_pieces(const Function *function) {
  return function->piece ? function->pieces : function->evaluate != NULL;
}

static inline const Function *function_piece(const Function *function, int k) {
  return function->piece ? &function->piece[k] : function;
}

static inline double function_weight(const Function *piece) {
  return piece->weight ? piece->weight->value : 1;
}

/* Refuses a value that is not finite, and says where. Not collective: follow with team_agree. */
Status function_sample(const Function *function, const double at[COORDINATE_COUNT], double *value);
/* The refusal of a negative value of `what`, such as "a rate". */
Status function_refuse_negative(const Function *function, const double at[COORDINATE_COUNT], double value,
                                const char *what);
