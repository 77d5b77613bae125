/* A sum of trains that is never formed. Each term is a factor for each core; terms share most factors, so
 * the sum is held as a graph in which they share the work too. Each bond has channels, each link takes a
 * factor from a channel on its left to one on its right, and a term is a path.
 *
 * A sum lives in scratch space, so keep one scope open from sum_begin to its last use. */
#pragma once

#include "tt/train.h"

/* scale * diagonal[i] * core(a, i, b). Factors, and their cores, are told apart by address. */
typedef struct {
  const Core *core;
  const double *diagonal; /* NULL for ones */
  double scale;
} Factor;

/* The channels of a bond are stacked into one index; `from` and `to` are where the link's two start. */
typedef struct {
  const Factor *factor;
  int from, to;
} Link;

typedef struct SumNode SumNode;

typedef struct {
  const Train *shape; /* gives the modes */
  SumNode *root;
  int terms;
  /* After sum_finish: */
  int width[TT_MAX_CORES + 1]; /* of the stacked index to the left of each core, and after the last */
  int links[TT_MAX_CORES];
  Link *link[TT_MAX_CORES]; /* those with the same core and the same `to` stand together */
} Sum;

Sum sum_begin(const Train *shape);
void sum_add(Sum *sum, const Factor *const factors[]);
void sum_finish(Sum *sum);

/* The sum is one train whose ranks are the widths, and whose cores are sparse. These multiply by its core k.
 *
 * With right(stacked right index, test), this gives (stacked left index, i, test), in scratch space. */
Core sum_core_times(const Sum *sum, int k, Matrix right);

/* With left(stacked left index, c), this sets out(c, i, stacked right index). */
void sum_core_multiply_left(const Sum *sum, int k, Matrix left, Core out);

/* The contraction of that core with x(stacked left index, i, test), over this process's i only:
 * out(stacked right index, test). */
void sum_core_against(const Sum *sum, int k, Core x, Matrix out);

/* The sum as a train, with its sparse cores stored in full. `out` must hold none of its cores. */
void sum_form(const Sum *sum, Train *out);

/* The inner product with the product of one vector for each core. Collective. */
double sum_against(const Sum *sum, const double *const vectors[]);
