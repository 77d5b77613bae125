/* Operators along one direction, applied to a train in any layout. With a cell core and a node core, such an
 * operator is a short sum of Kronecker products; in the fused layout the sum has one piece.
 * Everything here lives in scratch space. */
#pragma once

#include "tt/sum.h"
#include "vlasov/layout.h"

typedef struct {
  const Factor *cell, *node;
} Piece;

/* The cores of one direction, after an operator. */
typedef struct {
  int pieces;
  Piece *piece;
} Applied;

/* One operator for each direction; NULL stands for the identity. */
typedef struct {
  const Applied *along[MAX_DIRECTIONS];
} Product;

/* A train to apply operators to. It keeps the factors that they have in common, so that a sum shares them. */
typedef struct {
  const Layout *layout;
  const Train *train;
  const Factor *plain[TT_MAX_CORES];
  const Applied *identity[MAX_DIRECTIONS];
  Factor *at_node[MAX_DIRECTIONS]; /* the node core with all nodes but one set to zero */
} Operand;

Applied *applied_new(int pieces);
const Factor *factor_new(const Core *core, const double *diagonal, double scale);

Operand operand_create(const Layout *layout, const Train *train);

/* Multiplication by scale * values, given at this process's points of the direction; NULL for ones. */
const Applied *operand_multiply(const Operand *operand, int direction, double scale, const double *values);

/* scale * (f - its mean over space). Collective. */
const Applied *operand_varying(const Operand *operand, double scale);

/* The upwind flux along an axis is T central + |T| dissipative. */
typedef struct {
  const Applied *central, *dissipative;
} Derivatives;

/* scale * D and scale * S, along an axis of the direction's mesh. Collective. */
Derivatives operand_derivatives(const Operand *operand, int direction, int axis, double scale);

/* Adds the product, applied to the operand, to a sum. */
void operand_add(const Operand *operand, Product product, Sum *sum);
